import type { NodeId } from '../../circuit/netlist.ts';
import type { Assertion, AssertionRole } from '../../circuit/temporal.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { type PropertyLine, parsePropertyLine } from '../../syntax/temporal/annotations.ts';
import { parseBranching } from '../../syntax/temporal/branching.ts';
import { statementsOf } from '../../syntax/temporal/reader.ts';
import { parseProperty } from '../../syntax/temporal/sva.ts';
import type { AssertionSite, AssertionStatement } from '../assertion-sites.ts';
import type { ModuleBuilder } from '../module-builder.ts';
import { unsupported } from '../problems.ts';
import type { Execution } from '../processes/execution.ts';
import type { Scope } from '../scope.ts';
import { nodesIn } from '../syntax-search.ts';
import { markUnmodelled } from '../unmodelled.ts';
import { branchingClaim, concurrentClaim, immediateClaim } from './claims.ts';
import { Collector, type Heading, reasonOf } from './collector.ts';
import { statementsIn } from './surroundings.ts';

export { sampledValueFunction } from './sampled.ts';

const roleOf = (verb: ast.AssertionVerb): AssertionRole => (verb === 'restrict' ? 'assume' : verb);

function headingOf(scope: Scope, statement: AssertionStatement): Heading {
  const { span, label, verb } = statement;
  const { file, start, end } = statement.kind === 'immediate-assertion' ? statement.condition.span : span;
  const text =
    statement.kind === 'concurrent-assertion'
      ? statement.raw.text
      : scope.builder.library.source(file).text.slice(start, end);
  return { scope, role: roleOf(verb), label: label?.name, span, text };
}

/** Messages are of no account, but what an action block assigns or asserts cannot be passed over. */
function checkActions(scope: Scope, { onPass, onFail }: AssertionStatement): void {
  for (const action of [onPass, onFail]) {
    const effect = action && nodesIn(action).find(({ kind }) => /^assign|assertion$/.test(kind));
    if (!action) continue;
    const problem = unsupported((effect ?? action).span, 'what the action block of an assertion does');
    if (effect) scope.builder.report(problem.diagnostic);
    markUnmodelled(scope, action, problem);
  }
}

function addStatement(collector: Collector, scope: Scope, statement: AssertionStatement, run?: Execution): void {
  const heading = headingOf(scope, statement);
  checkActions(scope, statement);
  collector.add(heading, () =>
    statement.kind === 'immediate-assertion'
      ? immediateClaim({ scope, run }, statement.condition)
      : concurrentClaim({ scope, run, language: 'sva', role: heading.role }, parseProperty(statement.raw)),
  );
}

function addPsl(collector: Collector, scope: Scope, comment: ast.PslComment): void {
  for (const statement of statementsIn(comment)) {
    if (statement.kind !== 'directive' && statement.kind !== 'broken') continue;
    const { span, label, verb } = statement;
    const make = (): ReturnType<typeof concurrentClaim> => {
      if (statement.kind === 'broken') throw statement.error;
      return concurrentClaim({ scope, language: 'psl', role: roleOf(statement.verb) }, statement.property);
    };
    const text = statement.text.replace(/^(\S+\s*:\s*)?(assert|assume|cover)\b/, '');
    if (verb) collector.add({ scope, role: roleOf(verb), label: label?.name, span, text }, make);
    else collector.attempt(span, make);
  }
}

function addPropertyBlock(collector: Collector, scope: Scope, { body }: ast.Annotation): void {
  const lines: (PropertyLine & ast.Located)[] = [];
  for (const raw of statementsOf(body)) {
    collector.attempt(raw.span, () => lines.push({ ...parsePropertyLine(raw), span: raw.span }));
  }
  const fairness = lines.flatMap((line) => (line.key === 'fair' ? [line] : []));
  for (const line of lines) {
    if (line.key === 'fair') continue;
    const { key, raw, label, span } = line;
    const role = key === 'ctl' ? 'assert' : key;
    collector.add({ scope, role, label: label?.name, span, text: raw.text }, () =>
      key === 'ctl'
        ? branchingClaim(scope, parseBranching(raw), fairness)
        : concurrentClaim({ scope, language: 'sva', role }, parseProperty(raw)),
    );
  }
}

function isWithin(inner: Scope | undefined, outer: Scope): boolean {
  return inner !== undefined && (inner === outer || isWithin(inner.parent, outer));
}

function addSites(collector: Collector, sites: readonly AssertionSite[]): void {
  const unmodelled = sites.filter((site) => site.kind === 'unmodelled');
  for (const site of sites) {
    const { scope } = site;
    if (site.kind === 'unmodelled') {
      collector.add(headingOf(scope, site.statement), () => ({ kind: 'unsupported', reason: reasonOf(site.reason) }));
    } else if (site.kind === 'statement') {
      // A process that fails halfway has listed its assertions twice.
      const isRepeated = unmodelled.some((each) => each.statement === site.statement && isWithin(scope, each.scope));
      if (!isRepeated) addStatement(collector, scope, site.statement, site.run);
    } else if (site.kind === 'item') {
      if (site.item.kind === 'psl') addPsl(collector, scope, site.item);
      else addStatement(collector, scope, site.item);
    } else addPropertyBlock(collector, scope, site.annotation);
  }
}

export function elaborateAssertions(builder: ModuleBuilder, sites: readonly AssertionSite[]): Assertion<NodeId>[] {
  const collector = new Collector(builder);
  // A function that a property calls may hold assertions of its own.
  for (let batch = sites; batch.length > 0; batch = builder.assertionSites.splice(0)) addSites(collector, batch);
  return collector.finish();
}
