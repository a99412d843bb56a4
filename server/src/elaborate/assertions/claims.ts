import type { NodeId } from '../../circuit/netlist.ts';
import type { AssertionClock, AssertionRole, BranchingClaim, LinearClaim } from '../../circuit/temporal.ts';
import { holds } from '../../circuit/temporal-operators.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { rewrite, UnsupportedProperty } from '../../syntax/temporal/expansion.ts';
import type { Branching, Temporal } from '../../syntax/temporal/tree.ts';
import { analyse } from '../expressions/analyse.ts';
import { condition, constantInteger } from '../expressions/operand.ts';
import type { Execution } from '../processes/execution.ts';
import type { Context, Scope } from '../scope.ts';
import { isOne } from '../values/terms.ts';
import { Sampling } from './sampled.ts';
import { defaultDisable, defaultTiming, expandNames, type Language, type Timing, timingOf } from './surroundings.ts';
import { Translator, type Values } from './translate.ts';
import { translateBranching } from './translate-branching.ts';

/** Where a property stands. `run` is the process around it. */
export interface Setting extends Context {
  readonly language: Language;
  readonly role: AssertionRole;
}

function valuesIn(context: Context): Values<NodeId> {
  return {
    truth: (expression) => context.scope.builder.emit(condition(context, expression)),
    integer: (expression) => {
      const isName = expression.kind === 'name';
      const isUnbounded = isName && (expression.name === '$' || analyse(context, expression).type.kind === 'void');
      return isUnbounded ? Number.POSITIVE_INFINITY : constantInteger(context, expression);
    },
  };
}

function emitClock({ builder }: Scope, { clock, gate }: Timing): AssertionClock<NodeId> | undefined {
  return clock && { signal: builder.emit(clock.term), edge: clock.edge, gate: gate && builder.emit(gate) };
}

function enableOf({ builder }: Scope, run: Execution | undefined): NodeId | undefined {
  return !run || isOne(run.path) ? undefined : builder.emit(run.path);
}

export function immediateClaim(context: Context, expression: ast.Expression): LinearClaim<NodeId> {
  const { scope, run } = context;
  return {
    kind: 'linear',
    property: holds(valuesIn(context).truth(expression)),
    clock: emitClock(scope, { clock: run?.clock }),
    attempts: run?.mode === 'initial' ? 'first' : 'every',
    enable: enableOf(scope, run),
  };
}

/** Takes off the clocks, which must all be one. `outer` applies unless the property starts with a clock of its own. */
function withoutClocks(scope: Scope, whole: Temporal, outer: Timing | undefined): { timing: Timing; body: Temporal } {
  const keyOf = (each: Timing): string => JSON.stringify(emitClock(scope, each) ?? null);
  let leading = whole;
  while (leading.kind === 'abort' && leading.operator === 'disable') leading = leading.operand;
  let timing = leading.kind === 'clocked' ? undefined : outer;
  const strip = (tree: Temporal): Temporal =>
    rewrite(tree, (part) => {
      if (part.kind !== 'clocked') return undefined;
      const own = timingOf(scope, part.event);
      timing ??= own;
      if (keyOf(own) !== keyOf(timing)) throw new UnsupportedProperty('property with several clocks', part.event.span);
      return strip(part.operand);
    });
  const body = strip(whole);
  return { timing: timing ?? {}, body };
}

const isAlways = (temporal: Temporal): temporal is Temporal & { kind: 'ranged' } =>
  temporal.kind === 'ranged' && temporal.operator === 'always' && !temporal.range;

export function concurrentClaim(setting: Setting, written: Temporal): LinearClaim<NodeId> {
  const { run, language, role } = setting;
  const { scope, tree } = expandNames(setting.scope, written);
  const inferred = run?.mode === 'clocked' ? { clock: run.clock, isGlobal: !run.clock } : undefined;
  const { timing, body: unclocked } = withoutClocks(scope, tree, inferred ?? defaultTiming(scope, language));
  const enable = enableOf(scope, run);
  const clock = emitClock(scope, timing);
  const processClock = inferred && emitClock(scope, inferred);
  if (processClock && (processClock.signal !== clock?.signal || processClock.edge !== clock.edge)) {
    throw new UnsupportedProperty('property on another clock than its process', written.span);
  }
  const sampledIn = (each: Scope): Values<NodeId> =>
    valuesIn({ scope: each, run: new Sampling(timing, run, role === 'assume' ? 'other' : 'goal') });

  const own = unclocked.kind === 'abort' && unclocked.operator === 'disable' ? unclocked : undefined;
  const disabling = own ? { scope, condition: own.condition } : language === 'sva' ? defaultDisable(scope) : undefined;
  const disable = disabling && sampledIn(disabling.scope).truth(disabling.condition);

  let body = own?.operand ?? unclocked;
  const isOnce = run?.mode === 'initial' || (language === 'psl' && role !== 'cover');
  let attempts: LinearClaim<NodeId>['attempts'] = isOnce ? 'first' : 'every';
  // An outer `always` says no more than an attempt at every tick, which needs a smaller monitor and no guesses.
  while (
    isAlways(body) &&
    role !== 'cover' &&
    enable === undefined &&
    (attempts === 'every' || disable === undefined)
  ) {
    body = body.operand;
    attempts = 'every';
  }
  const property = new Translator(sampledIn(scope), role === 'cover').property(body);
  return { kind: 'linear', property, clock, isGlobal: timing.isGlobal, attempts, enable, disable };
}

export function branchingClaim(
  scope: Scope,
  formula: Branching,
  fairness: readonly { readonly condition: ast.Expression; readonly text: string }[],
): BranchingClaim<NodeId> {
  const values = valuesIn({ scope });
  return {
    kind: 'branching',
    formula: translateBranching(formula, values),
    fairness: fairness.map((each) => values.truth(each.condition)),
    fairnessTexts: fairness.map(({ text }) => text),
  };
}
