// Weft's verdicts against those recorded in regression/verilog/SVA of diffblue/hw-cbmc. Each difference is printed.
// A trace that is longer than the bound agrees with a bounded search that found none.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { corpus, timeWeft } from '../harness.mjs';

const DEFAULT_BOUND = 5;

/** `^\[main\.p0\] always main\.x: PROVED up to bound 5$` */
const EXPECTATION = /^\^?\\\[(?<path>[\w\\.]+?)\\?\] .*?(?<verdict>PROVED|REFUTED)(?<rest>.*)$/;

/** By file, the module to check and, by label, each recorded verdict. A test marked as a known bug records none. */
function expectations(folder) {
  const files = new Map();
  for (const name of readdirSync(folder).filter((each) => each.endsWith('.desc'))) {
    const [status, file, options, ...lines] = readFileSync(join(folder, name), 'utf8').split('\n--\n')[0].split('\n');
    if (!status.startsWith('CORE')) continue;
    const entry = files.get(file) ?? { top: /--(?:module|top) (\w+)/.exec(options)?.[1], labels: new Map() };
    const bound = Number(/--bound (\d+)/.exec(options)?.[1] ?? DEFAULT_BOUND);
    for (const { path, verdict, rest } of lines.flatMap((line) => EXPECTATION.exec(line)?.groups ?? [])) {
      const label = path.split('.').at(-1);
      if (/^\d+$/.test(label) || entry.labels.get(label)?.isDefinite) continue;
      // A pattern such as `PROVED .*` also matches a bounded result.
      const isDefinite =
        !rest.includes('up to') && !(verdict === 'PROVED' && rest.includes('.*') && !rest.includes('('));
      entry.labels.set(label, { verdict: verdict.toLowerCase(), isDefinite, bound });
    }
    if (entry.labels.size > 0) files.set(file, entry);
  }
  return files;
}

export default async function hwCbmc() {
  const folder = corpus && join(corpus, 'hw-cbmc/regression/verilog/SVA');
  if (!folder || !existsSync(folder)) return [{ work: 'hw-cbmc', measured: 'not run: set CORPUS' }];
  const [definite, bounded] = [0, 1].map(() => ({ agree: 0, opposite: 0, unknown: 0 }));
  for (const [file, { top, labels }] of expectations(folder)) {
    const args = ['prove', join(folder, file), ...(top ? ['--top', top] : []), '--timeout', '20'];
    const goals = timeWeft(args, { limit: 60 }).report?.goals ?? [];
    for (const [label, { verdict, isDefinite, bound }] of labels) {
      const goal = goals.find(({ name }) => name.split('.').at(-1) === label);
      const found = goal?.verdict ?? 'unknown';
      const isBeyondBound = !isDefinite && goal?.trace !== undefined && goal.trace.cycles > bound + 1;
      const outcome = found === verdict || isBeyondBound ? 'agree' : found === 'unknown' ? 'unknown' : 'opposite';
      (isDefinite ? definite : bounded)[outcome]++;
      const recorded = `${verdict}${isDefinite ? '' : ' up to a bound'}`;
      if (outcome !== 'agree') console.error(`${file} ${label}: recorded ${recorded}, ${found}: ${goal?.reason ?? ''}`);
    }
  }
  const total = ({ agree, opposite, unknown }) => agree + opposite + unknown;
  const show = (tally) =>
    `${tally.agree} of ${total(tally)} agree, ${tally.opposite} opposite, ${tally.unknown} unknown`;
  return [
    {
      work: 'hw-cbmc, labelled assertions with a definite verdict',
      measured: show(definite),
      target: '90% agree, none opposite',
      met: definite.agree >= 0.9 * total(definite) && definite.opposite === 0,
    },
    { work: 'hw-cbmc, labelled assertions with a verdict up to a bound', measured: show(bounded) },
  ];
}
