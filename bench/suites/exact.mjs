// Designs that need the model checker, beside Yosys and ABC. Weft's time includes the contracts, which ABC is spared.
import { join } from 'node:path';
import { referenceLiveness } from '../../server/test/support/abc.ts';
import { corpus, fromRoot, showSeconds, timeWeft } from '../harness.mjs';

const ABC_SECONDS = 120;
const DEADLOCK_SECONDS = 5;

const fabric = (file, top, parameters = {}) => ({
  top,
  parameters,
  files: ['xmas', file].map((name) => fromRoot(`examples/fabrics/${name}.v`)),
});

const FABRICS = [
  fabric('fork_join', 'fork_join'),
  fabric('virtual_channels', 'paired_channels', { CREDITS: 3 }),
  fabric('arbiters', 'arbiters', { BURST: 0 }),
  fabric('lost_credit', 'lost_credit', { BUGGY: 1 }),
  fabric('ring', 'ring'),
  fabric('ring', 'ring', { AW: 2 }),
  fabric('ring', 'ring', { BUBBLE: 1 }),
  fabric('recirculate', 'recirculate', { LIMIT: 6 }),
  fabric('split_write', 'split_write'),
  fabric('split_write', 'split_write', { SERIAL: 1 }),
  fabric('store_forward', 'store_forward'),
  fabric('store_forward', 'store_forward', { FRAME: 5 }),
];

function libraryDesigns() {
  const modules = ['axis_fifo', 'axis_broadcast', 'axis_arb_mux', 'arbiter', 'priority_encoder'];
  const files = [
    fromRoot('examples/axis/axis_tops.v'),
    ...modules.map((name) => join(corpus, `verilog-axis/rtl/${name}.v`)),
  ];
  const design = (top, parameters = {}) => ({
    top,
    parameters,
    files,
    sidecars: [fromRoot('examples/axis/axis.vann')],
  });
  return [
    design('axis_pair'),
    design('axis_pair', { FILTER: 1 }),
    design('axis_share'),
    design('axis_share', { ROUND_ROBIN: 0 }),
  ];
}

function compare(design) {
  const { top, files, sidecars = [] } = design;
  const settings = Object.entries(design.parameters).map(([name, value]) => `${name}=${value}`);
  const weft = timeWeft(['prove', ...files, ...sidecars, '--top', top, ...settings.flatMap((each) => ['-P', each])]);
  const goals = weft.report?.goals ?? [];
  const start = performance.now();
  const reference = referenceLiveness(design, ABC_SECONDS);
  const abcSeconds = (performance.now() - start) / 1000;
  for (const { name, kind, verdict } of goals) {
    const verdicts = new Set([verdict, kind === 'liveness' && reference.get(name)]);
    if (verdicts.has('proved') && verdicts.has('refuted')) throw new Error(`Weft and ABC differ on ${name} of ${top}`);
  }
  const isDecided = goals.length > 0 && goals.every(({ verdict }) => verdict !== 'unknown');
  const isRefuted = goals.some(({ verdict }) => verdict === 'refuted');
  const abcOpen = [...reference.values()].filter((verdict) => verdict === 'unknown').length;
  return {
    weftSeconds: weft.seconds,
    abcSeconds,
    work: `\`${[top, ...settings].join(' ')}\`, ${isRefuted ? 'refuted' : isDecided ? 'proved' : 'unknown'}`,
    measured: `${showSeconds(weft.seconds)}; ABC ${showSeconds(abcSeconds)}${abcOpen > 0 ? `, ${abcOpen} undecided` : ''}`,
    target: isRefuted ? `all decided in ${DEADLOCK_SECONDS} s` : 'all decided',
    met: isDecided && (!isRefuted || weft.seconds < DEADLOCK_SECONDS),
  };
}

export default async function exact() {
  const rows = [...FABRICS, ...(corpus ? libraryDesigns() : [])].map(compare);
  const [weft, abc] = ['weftSeconds', 'abcSeconds'].map((key) => rows.reduce((sum, row) => sum + row[key], 0));
  return [
    ...rows,
    ...(corpus ? [] : [{ work: 'Four systems from verilog-axis', measured: 'not run: CORPUS is not set' }]),
    {
      work: 'Total',
      measured: `${showSeconds(weft)}; ABC ${showSeconds(abc)}`,
      target: 'less than ABC',
      met: weft < abc,
    },
  ];
}
