import { join } from 'node:path';
import { analyseCycles } from '../../server/src/analysis/cycles/analyse.ts';
import { Budget } from '../../server/src/base/budget.ts';
import { Session } from '../../server/src/pipeline/session.ts';
import { projectOfArguments } from '../../server/src/workspace/configuration.ts';
import { Workspace } from '../../server/src/workspace/workspace.ts';
import { corpus, fromRoot, median, scratchFile, showSeconds, timeWeft } from '../harness.mjs';

function expectVerdict(cycles, verdict) {
  if (cycles.length === 0 || cycles.some((cycle) => cycle.verdict !== verdict)) {
    throw new Error(`expected ${verdict} loops, and got ${JSON.stringify(cycles.map((cycle) => cycle.verdict))}`);
  }
}

/** The analysis alone, on a design that is elaborated anew, so that nothing is cached. */
async function timeAnalysis(args, top, parameters = {}) {
  const runs = [];
  for (let run = 0; run < 3; run++) {
    const workspace = new Workspace(projectOfArguments(args, fromRoot('.')));
    const design = new Session(workspace).design({ top, parameters });
    const start = performance.now();
    const options = { source: (file) => workspace.source(file), budget: Budget.ofSeconds(300) };
    const { cycles } = await analyseCycles(design, options);
    runs.push({ cycles, seconds: (performance.now() - start) / 1000 });
  }
  return runs.sort((a, b) => a.seconds - b.seconds)[1];
}

function rivestRing() {
  const args = ['check', fromRoot('examples/cycles/rivest_ring.v'), '-P', 'N=1001'];
  const run = median(3, () => timeWeft(args));
  expectVerdict(run.report.cycles, 'safe');
  const work = '`weft check` on a Rivest ring of 1,001 inputs and 2,002 gates';
  return { work, measured: showSeconds(run.seconds), target: 'under 1 s', met: run.seconds < 1 };
}

/** Every gate reads every other. `first` says where the order starts, and a gate ignores those that come after it. */
function fullyConnected(size, verdict) {
  const gates = Array.from({ length: size }, (_, gate) => {
    const others = Array.from({ length: size }, (_, other) => other).filter((other) => other !== gate);
    const isBefore = (other) => `late[${other}] ${other < gate ? '==' : '!='} late[${gate}]`;
    const terms = others.map((other) => `(n${other} & ${verdict === 'safe' ? `(${isBefore(other)})` : `x[${other}]`})`);
    return `  assign n${gate} = x[${gate}] ^ (${terms.join(' | ')});`;
  });
  const names = gates.map((_, gate) => `n${gate}`);
  return `module full (input [7:0] first, input [${size - 1}:0] x, output [${size - 1}:0] y);
  wire [${size - 1}:0] late = ~({${size}{1'b1}} << first);
  wire ${names};
${gates.join('\n')}
  assign y = {${names}};
endmodule\n`;
}

/** The text itself grows with the exponent 2, and the rest is room for noise. */
async function growth(verdict) {
  const sizes = [64, 128, 256];
  const times = [];
  for (const size of sizes) {
    const run = await timeAnalysis([scratchFile('full.v', fullyConnected(size, verdict))], 'full');
    expectVerdict(run.cycles, verdict);
    times.push(run.seconds);
  }
  const exponent = Math.log(times[2] / times[0]) / Math.log(sizes[2] / sizes[0]);
  return {
    work: `Judging a fully connected ${verdict} loop of ${sizes.join(', ')} gates`,
    measured: `${times.map(showSeconds).join(', ')}: exponent ${exponent.toFixed(1)}`,
    target: 'quadratic: exponent at most 2.2',
    met: exponent <= 2.2,
  };
}

async function overhead(name, files, top, parameters = {}) {
  const settings = Object.entries(parameters).flatMap(([key, value]) => ['-P', `${key}=${value}`]);
  const whole = median(3, () => timeWeft(['check', ...files, '--top', top, ...settings]));
  const { seconds } = await timeAnalysis(files, top, parameters);
  const added = (100 * seconds) / (whole.seconds - seconds);
  const work = `Time that the cycle analysis adds to \`weft check\` on ${name}`;
  return { work, measured: `${added.toFixed(1)}%`, target: 'under 10%', met: added < 10 };
}

export default async function cycles() {
  const channels = ['xmas.v', 'virtual_channels.v'].map((file) => fromRoot(`examples/fabrics/${file}`));
  return [
    rivestRing(),
    await growth('safe'),
    await growth('unsafe'),
    await overhead('880 queues', channels, 'virtual_channels', { STAGES: '80' }),
    corpus
      ? await overhead('picorv32', [join(corpus, 'picorv32/picorv32.v')], 'picorv32')
      : { work: 'Time that the cycle analysis adds on picorv32', measured: 'not run: set CORPUS' },
  ];
}
