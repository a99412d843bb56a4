// The AMBA, ALU and bus examples: each is proved whole, and each seeded bug is refuted.
import { fromRoot, showSeconds, timeWeft } from '../harness.mjs';

const LIMIT = 60;
const amba = 'amba/ahb.sv amba/apb.sv amba/bridge.sv --top amba_system';
const bus = 'bus/bus.sv bus/transfers.sv';

/** A name, the arguments, and the value of `BUG` to try. */
const examples = [
  ['APB', 'amba/apb.sv', 1],
  ['AHB', 'amba/ahb.sv', 1],
  ['AHB, bridge and APB', amba, 1],
  ['ALU, 8 registers', 'alu/alu.sv', 1],
  ['ALU, 16 registers', 'alu/alu.sv -P REGISTERS=16', 1],
  ['Bus, sequential', bus, 1],
  ['Bus, pipelined', `${bus} -P PIPELINED=1`, 2],
  ['Bus, pipelined bursts', `${bus} -P PIPELINED=1 -P BURST=1`, 3],
];

function row(work, args, verdict, isEnough) {
  const options = { cwd: fromRoot('examples'), limit: 2 * LIMIT };
  const { report, seconds } = timeWeft(['prove', ...args.split(' '), '--timeout', String(LIMIT)], options);
  const goals = report?.goals ?? [];
  const count = goals.filter((goal) => goal.verdict === verdict).length;
  return {
    work,
    measured: `${count} of ${goals.length} goals ${verdict} in ${showSeconds(seconds)}`,
    target: `${LIMIT} s`,
    met: count > 0 && isEnough(count, goals.length) && seconds <= LIMIT,
  };
}

export default async function properties() {
  return examples.flatMap(([name, args, bug]) => [
    row(name, args, 'proved', (count, total) => count === total),
    row(`${name}, with a bug`, `${args} -P BUG=${bug}`, 'refuted', () => true),
  ]);
}
