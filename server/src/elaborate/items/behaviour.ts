import type * as ast from '../../syntax/ast/index.ts';
import { headOf } from '../../syntax/walk.ts';
import type { SignalDeclaration } from '../declarations.ts';
import { assigned } from '../expressions/operand.ts';
import { cutSegments, segmentsOf, targetOf, valueForTarget, wholeVariable } from '../expressions/targets.ts';
import { joinNets } from '../hierarchy/connections.ts';
import { pathFrom, targetsOf } from '../hierarchy/downward.ts';
import { invalid, unsupported } from '../problems.ts';
import { elaborateAlways } from '../processes/always.ts';
import { variableNamed } from '../processes/blocks.ts';
import { elaborateInitial, setInitialValue } from '../processes/initial.ts';
import { reportElaborationTask } from '../processes/system-tasks.ts';
import type { Scope } from '../scope.ts';
import { nodesIn } from '../syntax-search.ts';
import { markUnmodelled } from '../unmodelled.ts';
import { leaf } from '../values/terms.ts';
import { Variable } from '../values/variables.ts';
import { elaborateGate, strengthOf } from './gates.ts';
import type { Placed, Plan } from './structure.ts';

/** What makes a variable a free choice: `(* anyconst *)` and `(* anyseq *)`, or `rand` in a checker. */
function choiceOf(declaration: SignalDeclaration): 'anyconst' | 'anyseq' | undefined {
  if (declaration.kind === 'variable' && declaration.isRandom) return declaration.isConst ? 'anyconst' : 'anyseq';
  for (const { name } of declaration.attributes ?? []) {
    if (name.name === 'anyconst' || name.name === 'anyseq') return name.name;
    if (name.name === 'allconst' || name.name === 'allseq') throw unsupported(name.span, `\`${name.name}\``);
  }
  return undefined;
}

function elaborateDeclaration(scope: Scope, declaration: SignalDeclaration): void {
  const { builder } = scope;
  const { name, value } = declaration;
  const variable = variableNamed(scope, name);
  const bits = () => segmentsOf(wholeVariable(variable, name.span));
  const op = choiceOf(declaration);
  if (op) builder.drive(bits(), leaf({ op, width: variable.type.width, span: name.span }));
  else if (value && !(declaration.kind === 'port' && declaration.direction === 'input')) {
    const term = assigned({ scope }, value, variable.type);
    if (variable.netType === 'variable') setInitialValue(builder, variable, term, name.span);
    else builder.drive(bits(), term, strengthOf(declaration.kind === 'net' ? declaration.strength : undefined));
  }
}

function elaborateAlias(scope: Scope, { nets, span }: ast.NetAlias): void {
  const { builder } = scope;
  const targets = nets.map((net) => targetOf({ scope }, net));
  const { type } = targets[0];
  if (targets.some((target) => target.type.width !== type.width)) throw invalid(span, 'Aliased nets need one width.');
  if (targets.some((target) => target.parts.some((part) => part.variable.netType === 'variable'))) {
    throw invalid(span, 'Only nets can be aliased.');
  }
  const common = new Variable(builder.freshName('alias'), span, type, {
    netType: 'wire',
    isSynthetic: true,
    isFlat: true,
  });
  for (const target of targets) joinNets(builder, cutSegments(segmentsOf(target), 0, type.width, span), common.cell());
}

function sendDown(scope: Scope, item: ast.Defparam | ast.BindDirective): void {
  const { builder } = scope;
  const { downward } = builder;
  for (const target of item.kind === 'bind' ? targetsOf(item) : [item.target]) {
    const path = pathFrom(scope, target);
    const { span } = target;
    if (item.kind === 'defparam' && path)
      downward.add({ kind: 'defparam', path, span, override: { expression: item.value, scope } });
    else if (item.kind === 'bind' && path) downward.add({ kind: 'bind', path, span, bind: item });
    else if (item.kind === 'bind' && builder.library.definition(headOf(target) ?? '')?.kind === 'module') {
      if (!downward.binds.includes(item)) downward.binds.push(item);
    } else builder.addGap(unsupported(span, `a \`${item.kind}\` whose target is no instance of a module below it`));
  }
}

/** A subroutine is otherwise checked only where it is called. */
function checkReturns(subroutine: ast.SubroutineDeclaration): void {
  const { returnType } = subroutine;
  if (returnType.kind !== 'keyword' || returnType.keyword !== 'void') return;
  const valued = nodesIn(subroutine).find((node) => node.kind === 'return' && node.value);
  if (valued) throw invalid(valued.span, 'Only a function that is not void can return a value.');
}

function elaborateItem(scope: Scope, item: ast.Item): void {
  const { builder } = scope;
  switch (item.kind) {
    case 'net':
    case 'variable':
    case 'port':
      elaborateDeclaration(scope, item);
      break;
    case 'continuous-assign': {
      const target = targetOf({ scope }, item.target);
      builder.drive(
        segmentsOf(target),
        valueForTarget({ scope }, item.target, target, item.value),
        strengthOf(item.strength),
      );
      break;
    }
    case 'process':
      if (item.keyword === 'initial') elaborateInitial(scope, item);
      else if (item.keyword !== 'final') elaborateAlways(scope, item);
      else if (nodesIn(item).some((node) => node.kind.endsWith('assertion')))
        throw unsupported(item.span, 'a `final` block');
      break;
    case 'function':
    case 'task':
      checkReturns(item);
      break;
    case 'gate':
      elaborateGate(scope, item);
      break;
    case 'alias':
      elaborateAlias(scope, item);
      break;
    case 'defparam':
    case 'bind':
      sendDown(scope, item);
      break;
    case 'elaboration-task':
      reportElaborationTask({ scope }, item.call);
      break;
    case 'immediate-assertion':
    case 'concurrent-assertion':
    case 'psl':
      builder.assertionSites.push({ kind: 'item', scope, item });
      break;
    case 'unsupported':
      if (!item.isInert) throw unsupported(item.span, `this ${item.what}`);
      break;
  }
}

function elaboratePlaced({ scope, item, run }: Placed): void {
  const { builder } = scope;
  const sites = builder.assertionSites.length;
  const problem = builder.attempt(item.span, run ?? (() => elaborateItem(scope, item)));
  if (!problem) return;
  builder.assertionSites.length = sites;
  if (item.kind === 'defparam' || item.kind === 'bind' || item.kind === 'instance') builder.addGap(problem);
  markUnmodelled(scope, item, problem);
}

/** Parameters are settled before any instance is built, and a declaration's value comes before an `initial` block. */
function phaseOf({ item }: Placed): number {
  if (item.kind === 'defparam' || item.kind === 'bind') return 0;
  return item.kind === 'variable' || item.kind === 'port' ? 1 : 2;
}

export function elaborateBehaviour(plan: Plan): void {
  for (const { scope, item } of plan.copyItems.toSorted((first, second) => phaseOf(first) - phaseOf(second))) {
    // The interface's own instance holds its assertions, and reports what is wrong with it.
    const { assertionSites } = scope.builder;
    const sites = assertionSites.length;
    if (item.kind !== 'variable' || !choiceOf(item)) scope.builder.attempt(item.span, () => elaborateItem(scope, item));
    assertionSites.length = sites;
  }
  for (const phase of [0, 1, 2])
    for (const placed of plan.items) if (phaseOf(placed) === phase) elaboratePlaced(placed);
  plan.sourceless.forEach(elaboratePlaced);
}
