// Proves every module of three public repositories as a top, with no annotation, and counts the verdicts.
// TOPS=pattern picks some, LIMIT gives the seconds for each, and REPORTS names a folder for the reports and traces.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { corpus, timeWeft } from '../harness.mjs';

const LIMIT = Number(process.env.LIMIT ?? 30);
const { TOPS = '', REPORTS } = process.env;
const VERDICTS = ['proved', 'refuted', 'unknown'];

const REPOSITORIES = {
  'verilog-axis': { folders: ['rtl'], sources: ['rtl'] },
  'verilog-axi': { folders: ['rtl'], sources: ['rtl'] },
  common_cells: {
    folders: ['src', 'src/deprecated'],
    sources: [
      '+incdir+include',
      'src',
      '../tech_cells_generic/src/rtl',
      '../tech_cells_generic/src/deprecated/pulp_clk_cells.sv',
    ],
  },
};

function modulesIn(folder) {
  const files = readdirSync(folder).filter((name) => /\.s?v$/.test(name));
  const texts = files.map((name) => readFileSync(join(folder, name), 'utf8'));
  return texts.flatMap((text) => Array.from(text.matchAll(/^\s*module\s+(\w+)/gm), ([, name]) => name));
}

function survey(repository, { folders, sources }) {
  const cwd = join(corpus, repository);
  const tops = folders.flatMap((folder) => modulesIn(join(cwd, folder))).filter((top) => top.match(TOPS));
  const reports = tops.map((top) => {
    const kept = REPORTS && resolve(REPORTS, `${repository}.${top}`);
    const traces = kept ? ['--trace-dir', kept] : [];
    const { report } = timeWeft(['prove', ...sources, '--top', top, '--timeout', `${LIMIT}`, ...traces], { cwd });
    if (kept) writeFileSync(`${kept}.json`, JSON.stringify(report));
    return report;
  });
  const goals = reports.flatMap((report) => report.goals);
  const worstOf = (report) =>
    ['refuted', 'unknown', 'proved'].find((verdict) => report.goals.some((goal) => goal.verdict === verdict));
  const tally = (verdicts) =>
    VERDICTS.map((wanted) => `${verdicts.filter((each) => each === wanted).length} ${wanted}`).join(', ');
  const bare = reports.filter((report) => report.goals.length === 0).length;
  return [
    { work: `${repository}: ${tops.length} tops`, measured: `${tally(reports.map(worstOf))}, ${bare} with no goal` },
    { work: `${repository}: ${goals.length} goals`, measured: tally(goals.map(({ verdict }) => verdict)) },
  ];
}

export default async function () {
  if (!corpus) return [{ work: 'Public buses', measured: 'skipped: set CORPUS' }];
  if (REPORTS) mkdirSync(REPORTS, { recursive: true });
  return Object.entries(REPOSITORIES).flatMap(([repository, setUp]) => survey(repository, setUp));
}
