// Reads the lines of `annotate checker`. The environment layer knows the protocols, and gives the lines their meaning.
import type { CheckerAnnotation, CheckerArgument, CheckerUse, Clock } from '../circuit/netlist.ts';
import type * as ast from '../syntax/ast/index.ts';
import { type CheckerLine, parseCheckerLine } from '../syntax/temporal/annotations.ts';
import { statementsOf } from '../syntax/temporal/reader.ts';
import { translatingErrors } from './assertions/sampled.ts';
import { defaultTiming } from './assertions/surroundings.ts';
import { analyse } from './expressions/analyse.ts';
import { integral, selfValue } from './expressions/operand.ts';
import { asProblem, invalid } from './problems.ts';
import type { Scope } from './scope.ts';
import { knownValue } from './values/terms.ts';

/** Undefined for what cannot be elaborated. That is reported where it is declared or used. */
function quietly<Result>(at: ast.Located, work: () => Result): Result | undefined {
  try {
    return translatingErrors(work);
  } catch (error) {
    asProblem(error, at.span);
    return undefined;
  }
}

function visibleIn(scope: Scope, at: ast.Located): CheckerUse['visible'] {
  const visible = new Map<string, CheckerUse['visible'] extends ReadonlyMap<string, infer Meaning> ? Meaning : never>();
  for (const name of new Set(scope.visibleNames())) {
    const binding = quietly(at, () => scope.lookup(name, at.span));
    if (binding?.kind === 'variable' && (!binding.variable.isArray || binding.variable.options.isFlat)) {
      visible.set(name, { signal: scope.builder.emitter.signalOf(binding.variable.cell()) });
    } else if (binding?.kind === 'constant') {
      const constant = knownValue(binding.value);
      if (constant !== undefined) visible.set(name, { constant, width: binding.value.width });
    }
  }
  return visible;
}

function defaultClockOf(scope: Scope, at: ast.Located): Clock | undefined {
  const { clock, gate } = quietly(at, () => defaultTiming(scope, 'sva')) ?? {};
  return clock && !gate ? { node: scope.builder.emit(clock.term), edge: clock.edge } : undefined;
}

function readLine(scope: Scope, { protocol, name, arguments: given }: CheckerLine): CheckerUse {
  const prefix = given.find((each) => each.name.name === 'prefix')?.value;
  if (prefix && prefix.kind !== 'name')
    throw invalid(prefix.span, 'A prefix is the start of a name, such as `s_axi_`.');
  const read = ({ name: key, value, text }: CheckerLine['arguments'][number]): CheckerArgument => {
    const term = selfValue(integral(analyse({ scope }, value), value.span));
    const annotated = { node: scope.builder.emit(term), width: term.width, span: value.span, text };
    return { name: key.name, span: key.span, value: annotated, constant: knownValue(term) };
  };
  return {
    name: scope.prefix + name.name,
    span: name.span,
    protocol: protocol.name,
    protocolSpan: protocol.span,
    prefix: prefix?.name ?? '',
    arguments: given.filter(({ value }) => value !== prefix).map(read),
    visible: visibleIn(scope, name),
    defaultClock: defaultClockOf(scope, name),
  };
}

export function readCheckers(scope: Scope, { body, span }: ast.Annotation): CheckerAnnotation {
  const lines: CheckerUse[] = [];
  for (const raw of statementsOf(body)) {
    const problem = scope.builder.attempt(raw.span, () =>
      translatingErrors(() => lines.push(readLine(scope, parseCheckerLine(raw)))),
    );
    if (problem) scope.builder.gaps.push({ span: raw.span, message: 'This checker could not be attached.' });
  }
  return { kind: 'checker', span, lines };
}
