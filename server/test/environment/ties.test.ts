import assert from 'node:assert/strict';
import { test } from 'node:test';
import { prove } from '../support/design.ts';
import { LINKS, linkText } from './links.ts';

for (const [title, link] of Object.entries(LINKS)) {
  test(`tying any control output of ${title} to 0 or 1 is refuted`, async () => {
    const ties = link.control.split(' ').flatMap((name) => (name ? [`${name}=0`, `${name}=1`] : []));
    const survivors = [];
    for (const tie of ties.filter((each) => !link.harmless?.split(' ').includes(each))) {
      const [name, level] = tie.split('=');
      const stop = new AbortController();
      const onGoal = ({ verdict }) => verdict === 'refuted' && stop.abort();
      const text = linkText(link, { isDeclared: true, tied: { [name]: `'${level}` } });
      const { goals } = await prove(text, 'top', {}, { onGoal, signal: stop.signal, seconds: 20 });
      if (!goals.some(({ verdict }) => verdict === 'refuted')) survivors.push(tie);
    }
    assert.deepEqual(survivors, []);
  });
}
