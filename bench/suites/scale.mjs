// Invariants and liveness on large fabrics, as whole processes. Set BENCH_PEER=0 to leave out Yosys and ABC.
import { referenceLiveness } from '../../server/test/support/abc.ts';
import { randomCascade } from '../../server/test/support/random-fabric.ts';
import { differingCascade, flatCascade } from '../cascades.mjs';
import { fromRoot, median, scratchFile, showSeconds, timeWeft } from '../harness.mjs';

const PEER_LIMIT = 600;
const example = (name) => fromRoot(`examples/fabrics/${name}.v`);
const [XMAS, CHANNELS] = [example('xmas'), example('virtual_channels')];
const overrides = (parameters) => parameters.flatMap((parameter) => ['-P', parameter]);
const channels = (...parameters) => [XMAS, CHANNELS, '--top', 'virtual_channels', ...overrides(parameters)];
const mesh = (addressWidth) => [XMAS, example('mesh'), '--top', 'mesh', '-P', `AW=${addressWidth}`];
const generated = (top, text, ...files) => [XMAS, ...files, scratchFile(`${top}.v`, text), '--top', top];

/** A time counts only if the run gave the full answer. */
function measure(command, design, runs = 3) {
  const run = median(runs, () => timeWeft([command, ...design, '--timeout', '500']));
  const goals = run.report?.goals ?? [];
  const proved = goals.filter((goal) => goal.verdict === 'proved').length;
  const isComplete = run.status === 0 && (command === 'check' ? run.report.invariants.length > 0 : proved > 0);
  const shortfall = run.timedOut ? ', no answer' : `, ${proved} of ${goals.length} goals`;
  return { ...run, isComplete, text: showSeconds(run.seconds) + (isComplete ? '' : shortfall) };
}

const within = (work, run, seconds) => ({
  work,
  measured: run.text,
  target: `${seconds} s`,
  met: run.isComplete && run.seconds <= seconds,
});

function againstPeer(run) {
  const work = '`virtual_channels`, 11 queues, `prove`';
  if (process.env.BENCH_PEER === '0') return { work, measured: run.text };
  const start = performance.now();
  const verdicts = [...referenceLiveness({ top: 'virtual_channels', files: [XMAS, CHANNELS] }, PEER_LIMIT).values()];
  const seconds = (performance.now() - start) / 1000;
  const peer = `${verdicts.includes('unknown') ? 'unfinished after ' : ''}${showSeconds(seconds)}`;
  return {
    work,
    measured: `${run.text}; Yosys + ABC ${peer}; ${Math.floor(seconds / run.seconds)} times faster`,
    target: '100 times faster',
    met: run.isComplete && seconds >= 100 * run.seconds,
  };
}

function growth() {
  const [half, whole] = [500, 1000].map((stages) => measure('prove', channels(`STAGES=${stages}`), 1));
  const ratio = whole.seconds / half.seconds;
  return [
    {
      work: '11,000 queues, `prove`',
      measured: `${whole.text}, ${Math.round(whole.megabytes)} MB`,
      target: '120 s, 4 GB',
      met: whole.isComplete && whole.seconds <= 120 && whole.megabytes <= 4096,
    },
    {
      work: '11,000 queues against 5,500',
      measured: `${ratio.toFixed(1)} times as long`,
      target: 'linear: at most 2.3',
      met: half.isComplete && whole.isComplete && ratio <= 2.3,
    },
  ];
}

function otherShapes() {
  const random = (layout) => generated('fabric', randomCascade(1, 880, layout).verilog);
  const designs = [
    ['no two stages of equal size', () => generated('cascade', differingCascade(80), CHANNELS)],
    ['one flat module', () => generated('cascade', flatCascade(80))],
    ['random stages in modules that all differ', () => random('hierarchical')],
    ['random stages in one flat module', () => random('flat')],
  ];
  return designs.flatMap(([shape, write]) => [
    within(`880 queues, ${shape}, \`check\``, measure('check', write()), 2),
    within(`880 queues, ${shape}, \`prove\``, measure('prove', write(), 1), 10),
  ]);
}

export default async function scale() {
  const shallow = measure('prove', channels());
  const deep = measure('prove', channels('DEPTH=256', 'CREDITS=256', 'W=64'));
  return [
    againstPeer(shallow),
    within('880 queues, `check`', measure('check', channels('STAGES=80')), 2),
    within('880 queues, `prove`', measure('prove', channels('STAGES=80')), 10),
    ...growth(),
    {
      work: '`DEPTH=256`, `W=64`',
      measured: `${deep.text}, ${(deep.seconds / shallow.seconds).toFixed(1)} times that of \`DEPTH=2\``,
      target: 'at most twice',
      met: deep.isComplete && deep.seconds <= 2 * shallow.seconds,
    },
    within('`mesh` 4 × 4', measure('prove', mesh(2)), 5),
    within('`mesh` 8 × 8', measure('prove', mesh(3), 1), 60),
    ...otherShapes(),
  ];
}
