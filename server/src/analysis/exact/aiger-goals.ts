import type { Budget } from '../../base/budget.ts';
import type { Span } from '../../base/source.ts';
import { literalOf } from '../../circuit/aig.ts';
import { AigerError, readAiger } from '../../circuit/aiger-reader.ts';
import { sampleTrace } from '../../circuit/simulator.ts';
import type { Answer, NamedProblem, Trace } from '../../circuit/system.ts';
import { decideAll } from '../../engines/decide.ts';
import type { Goal, Outcome, Waveform } from '../../model/goal.ts';

const MOST_HIGHLIGHTS = 12;

function waveformOf({ system: { aig }, nameOf }: NamedProblem, trace: Trace): Waveform {
  const nodes = [...aig.inputs, ...aig.latches];
  const samples = sampleTrace(aig, trace, nodes.map(literalOf));
  const signals = nodes.map((node, index) => ({
    name: nameOf(node) ?? `${node}`,
    width: 1,
    role: aig.isInput(node) ? ('input' as const) : ('register' as const),
    values: samples.map((values) => (values[index] ? '1' : '0')),
  }));
  const { steps, loopStart } = trace;
  const highlights = signals.slice(0, MOST_HIGHLIGHTS).map(({ name }) => name);
  return { cycles: steps.length, loopStart, module: 'aiger', clocks: [], signals, highlights, initialState: {} };
}

function outcomeOf(problem: NamedProblem, answer: Answer): Outcome {
  if (answer.status === 'holds') return { verdict: 'proved', engine: answer.engine };
  if (answer.status === 'unknown') return { verdict: 'unknown', reason: answer.reason };
  const { steps, loopStart } = answer.trace;
  const reason =
    loopStart === undefined
      ? `the bad state is reached in cycle ${steps.length - 1}`
      : `cycles ${loopStart} to ${steps.length - 1} form a fair loop`;
  return { verdict: 'refuted', engine: answer.engine, reason, waveform: waveformOf(problem, answer.trace) };
}

/** Decides the bad states of an AIGER file as assertions, and its justice properties as liveness goals. */
export async function proveAiger(
  bytes: Uint8Array,
  span: Span,
  wanted: (name: string) => boolean,
  budget: Budget,
  onlySimulates = false,
): Promise<Goal[]> {
  const problem = readAiger(bytes);
  if (problem.questions.length === 0) throw new AigerError('the file has no output, bad state or justice property');
  const chosen = problem.questions.filter(({ name }) => wanted(name));
  const assumptions = problem.system.constraints.length > 0 ? ['the constraints of the file hold in every cycle'] : [];
  const start = performance.now();
  const goals: Goal[] = [];
  const onAnswer = (index: number, answer: Answer): void => {
    const { name, question } = chosen[index];
    const kind = question.kind === 'safety' ? 'assertion' : 'liveness';
    const seconds = (performance.now() - start) / 1000;
    goals[index] = { name, kind, span, assumptions, seconds, ...outcomeOf(problem, answer) };
  };
  const questions = chosen.map(({ question }) => question);
  const answers = await decideAll(problem.system, questions, budget, {
    onAnswer,
    engines: onlySimulates ? ['simulation'] : undefined,
  });
  for (const [index, answer] of answers.entries()) if (answer.status === 'unknown') onAnswer(index, answer);
  return goals;
}
