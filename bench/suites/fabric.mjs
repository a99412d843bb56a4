// Extraction of the xMAS network, as whole processes.
import { randomCascade } from '../../server/test/support/random-fabric.ts';
import { fromRoot, median, scratchFile, showSeconds, timeWeft } from '../harness.mjs';

const example = (name) => fromRoot(`examples/fabrics/${name}.v`);
const channels = (stages) => [example('virtual_channels'), '--top', 'virtual_channels', '-P', `STAGES=${stages}`];
const mesh = (addressWidth) => [example('mesh'), '--top', 'mesh', '-P', `AW=${addressWidth}`];

/** A time counts only if the network was proved equivalent. */
function measure(design, runs = 3) {
  const run = median(runs, () => timeWeft(['graph', example('xmas'), ...design, '--timeout', '500']));
  const isComplete = run.report?.equivalence.verdict === 'proved';
  const merges = (run.report?.nodes ?? []).filter(({ fairness }) => fairness);
  const judged = merges.filter(({ fairness }) => fairness.verdict !== 'unknown').length;
  const outcome = isComplete ? `${judged} of ${merges.length} merges judged` : 'not proved equivalent';
  return { ...run, isComplete, text: `${showSeconds(run.seconds)}, ${outcome}` };
}

export default async function fabric() {
  const [small, half, whole] = [80, 500, 1000].map((stages) => measure(channels(stages), stages > 80 ? 1 : 3));
  const ratio = whole.seconds / half.seconds;
  const random = measure([scratchFile('random.v', randomCascade(1, 880, 'flat').verilog), '--top', 'fabric'], 1);
  return [
    { work: '880 queues, `graph`', measured: small.text, target: '5 s', met: small.isComplete && small.seconds <= 5 },
    {
      work: '11,000 queues, `graph`',
      measured: `${whole.text}; ${ratio.toFixed(1)} times as long as 5,500`,
      target: 'linear: at most 2.3',
      met: half.isComplete && whole.isComplete && ratio <= 2.3,
    },
    { work: '880 queues, random stages in one flat module, `graph`', measured: random.text },
    { work: '`mesh` 4 × 4, `graph`', measured: measure(mesh(2)).text },
    { work: '`mesh` 8 × 8, `graph`', measured: measure(mesh(3), 1).text },
  ];
}
