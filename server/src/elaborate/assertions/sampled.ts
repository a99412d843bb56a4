import type * as ast from '../../syntax/ast/index.ts';
import { UnsupportedProperty } from '../../syntax/temporal/expansion.ts';
import { ParseError } from '../../syntax/token-stream.ts';
import { analyse } from '../expressions/analyse.ts';
import { condition, constantInteger, type Operand, selfValue, simple } from '../expressions/operand.ts';
import { invalid, Problem, unsupported } from '../problems.ts';
import { Execution } from '../processes/execution.ts';
import type { Context } from '../scope.ts';
import { allX, constant, high, low } from '../values/constants.ts';
import { bitwise, both, identical, mux, not } from '../values/operations.ts';
import { slice, type Term } from '../values/terms.ts';
import { logicType } from '../values/types.ts';
import type { Cell } from '../values/variables.ts';
import { defaultTiming, type Timing } from './surroundings.ts';

const MOST_PAST_TICKS = 4096;

/** `goal` is a concurrent assertion or cover. `defaults` reads the sampled values from before the first tick. */
type Purpose = 'goal' | 'defaults' | 'other';

/**
 * Reads the values from before the clock's edge, whatever the process around has assigned. Only automatic variables,
 * such as the counter of a loop, are read from that process (IEEE 1800 section 16.5.1).
 */
export class Sampling extends Execution {
  /** It has read the default value of a variable that has no `initial` value, and may still be X at the first tick. */
  sawUninitialised = false;

  constructor(
    readonly timing: Timing,
    private readonly around: Execution | undefined,
    readonly purpose: Purpose = around instanceof Sampling ? around.purpose : 'other',
  ) {
    // Like a reset probe, the look at default values must add no assertions.
    super(purpose === 'defaults' ? 'reset' : 'expression', timing.clock);
  }

  override read(cell: Cell, offset: number, width: number, held: Term = cell.term): Term {
    if (this.piecesOf(cell).length > 0) return super.read(cell, offset, width, held);
    if (cell.variable.isAutomatic)
      return this.around?.read(cell, offset, width, held) ?? super.read(cell, offset, width, held);
    if (this.purpose !== 'defaults') return slice(held, offset, width);
    this.sawUninitialised ||= !cell.initial && !cell.isInput && cell.variable.netType === 'variable';
    const fallback = cell.variable.wordType.isFourState ? allX(cell.width) : constant(cell.width, 0n);
    return slice(cell.initial ?? fallback, offset, width);
  }
}

/** The errors of the property parsers, as those of elaboration. */
export function translatingErrors<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof ParseError) throw new Problem(error.code, error.span, error.message);
    throw error instanceof UnsupportedProperty ? unsupported(error.span, `this ${error.message}`) : error;
  }
}

function timingAround({ scope, run }: Context): Timing {
  if (run instanceof Sampling) return run.timing;
  if (run?.mode === 'clocked') return { clock: run.clock };
  return translatingErrors(() => defaultTiming(scope, 'sva')) ?? {};
}

const isFor = ({ run }: Context, purpose: Purpose): boolean => run instanceof Sampling && run.purpose === purpose;

function sampledValue({ scope }: Context, expression: ast.Expression, run: Sampling): Term {
  return selfValue(analyse({ scope, run }, expression));
}

/** The value that the expression had some ticks ago. Before the first tick, an X in it is any value. */
function delayed(context: Context, expression: ast.Expression, timing: Timing, ticks: number): Term {
  const start = sampledValue(context, expression, new Sampling(timing, context.run, 'defaults'));
  if (isFor(context, 'defaults')) return start;
  let value = sampledValue(context, expression, new Sampling(timing, context.run));
  const initial = start.op === 'constant' ? start : undefined;
  for (let tick = 0; tick < ticks; tick++) {
    value = context.scope.builder.addRegister(value, timing.clock, expression.span, initial, timing.gate);
  }
  return value;
}

/**
 * What `$rose` and its kin compare with. An input goes from X to 0 or 1 at the first tick, which is a change (IEEE 1800
 * section 16.9.3). Only goals see it so, since `assume property ($stable(mode))` would otherwise leave no run.
 */
function previous(context: Context, expression: ast.Expression, timing: Timing, now: Term): Term {
  const before = delayed(context, expression, timing, 1);
  const defaults = new Sampling(timing, context.run, 'defaults');
  const start = sampledValue(context, expression, defaults);
  if (!isFor(context, 'goal') || defaults.sawUninitialised || start.op !== 'constant' || start.unknown === 0n)
    return before;
  const hasTicked = context.scope.builder.addRegister(high, timing.clock, expression.span, low, timing.gate);
  const changed = bitwise('and', not(now), constant(now.width, start.unknown));
  return mux(hasTicked, before, bitwise('or', changed, constant(now.width, start.value & ~start.unknown)));
}

const comparisons: Readonly<Record<string, (before: Term, now: Term) => Term>> = {
  $rose: (before, now) => both(not(slice(before, 0, 1)), slice(now, 0, 1)),
  $fell: (before, now) => both(slice(before, 0, 1), not(slice(now, 0, 1))),
  $stable: identical,
  $changed: (before, now) => not(identical(before, now)),
};

/** `$past` and its kin. Undefined for any other system function. */
export function sampledValueFunction(
  context: Context,
  fullName: string,
  call: ast.CallExpression,
): Operand | undefined {
  const name = fullName.replace(/_gclk$/, '');
  if (name !== '$past' && name !== '$sampled' && !(name in comparisons)) return undefined;
  const { span } = call;
  const [subject, ...options] = call.arguments.map(({ value }) => value);
  const [ticks, gate, clock] = name === '$past' ? options : [undefined, undefined, options[0]];
  if (!subject || options.length > (name === '$past' ? 3 : 1)) {
    throw new Problem('bad-connection', span, `\`${fullName}\` has the wrong number of arguments.`);
  }
  if (clock) throw unsupported(clock.span, `a clock as an argument of \`${fullName}\``);
  const timing = name === fullName ? timingAround(context) : {};
  const sampling = { scope: context.scope, run: new Sampling(timing, context.run) };
  const now = analyse(sampling, subject);
  if (name === '$sampled') return simple(now.type, () => selfValue(now));
  if (name !== '$past') {
    return simple(logicType, () => {
      const value = selfValue(now);
      return comparisons[name](previous(context, subject, timing, value), value);
    });
  }
  const count = ticks ? constantInteger(context, ticks) : 1;
  if (count < 0 || count > MOST_PAST_TICKS)
    throw invalid(span, `\`$past\` looks back from 0 to ${MOST_PAST_TICKS} ticks.`);
  return simple(now.type, () => {
    const gated = { ...timing, gate: both(timing.gate ?? high, gate ? condition(sampling, gate) : high) };
    return delayed(context, subject, gated, count);
  });
}
