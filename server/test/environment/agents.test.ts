import assert from 'node:assert/strict';
import { test } from 'node:test';
import { check, prove } from '../support/design.ts';
import { LINKS, linkText, notProved } from './links.ts';

for (const [title, link] of Object.entries(LINKS)) {
  test(`${title} is recognised on both sides`, async () => {
    const { buses } = await check(linkText(link));
    assert.deepEqual(
      buses.map((bus) => bus.title.startsWith(title)),
      [true, true],
    );
  });

  test(`the agents of ${title} pass each other's checkers`, async () => {
    const result = await prove(linkText(link, { isDeclared: true }));
    assert.deepEqual(notProved(result), []);
    assert.ok(result.goals.length > 0);
  });

  test(`${title} is proved with no annotation`, async () => {
    const result = await prove(linkText(link));
    assert.deepEqual(notProved(result), []);
    assert.ok(result.goals.some(({ kind }) => kind === 'liveness'));
  });
}
