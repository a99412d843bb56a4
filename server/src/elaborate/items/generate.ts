import type * as ast from '../../syntax/ast/index.ts';
import { checkDeclarations } from '../declarations.ts';
import { unknownName } from '../expressions/names.ts';
import { assigned, condition, requireConstant } from '../expressions/operand.ts';
import { Forecast } from '../forecast.ts';
import { checkLimit, invalid, Problem } from '../problems.ts';
import { caseMatcher } from '../processes/cases.ts';
import type { Binding, Scope } from '../scope.ts';
import { type ConstantTerm, integerOf } from '../values/constants.ts';
import { isOne, type Term } from '../values/terms.ts';
import { integerType } from '../values/types.ts';
import { declareItems, type Plan } from './structure.ts';

type Conditional = ast.GenerateIf | ast.GenerateCase;

const holds = (test: Term, { span }: ast.Located): boolean => isOne(requireConstant(test, span));

/** IEEE 1800 section 27.6: an unnamed block is named after the position of its construct in the scope. */
function blockName(scope: Scope, block: ast.GenerateBlock, number: number): string {
  if (block.name) return block.name.name;
  let digits = String(number);
  while (scope.declares(`genblk${digits}`)) digits = `0${digits}`;
  return `genblk${digits}`;
}

function blockScope(parent: Scope, block: ast.GenerateBlock, name: string): Scope {
  parent.builder.count('generateBlocks', block.span);
  const scope = parent.child(block.items, { prefix: `${parent.prefix}${name}.` });
  checkDeclarations(scope);
  return scope;
}

function chosenBlock(scope: Scope, construct: Conditional): ast.GenerateBlock | undefined {
  const context = { scope };
  if (construct.kind === 'generate-if') {
    return holds(condition(context, construct.condition), construct.condition)
      ? construct.whenTrue
      : construct.whenFalse;
  }
  const { subject, arms } = construct;
  const matcher = caseMatcher(context, subject, arms, 'case');
  const matched = arms.find((arm) => arm.labels.length > 0 && holds(matcher.matches(arm.labels), subject));
  return (matched ?? arms.find((arm) => arm.labels.length === 0))?.body;
}

function expandLoop(scope: Scope, loop: ast.GenerateFor, number: number, plan: Plan): void {
  const { variable, body } = loop;
  if (!loop.declaresVariable) {
    const declared = scope.lookup(variable.name, variable.span);
    if (!declared) throw unknownName({ scope }, { kind: 'name', ...variable });
    if (declared.kind !== 'genvar')
      throw invalid(variable.span, `\`${variable.name}\` is not a genvar that is free here.`);
  }
  const name = blockName(scope, body, number);
  const elements = new Map<number, Binding>();
  if (!scope.declares(name)) scope.define(name, { kind: 'array', elements });
  const header = scope.child([]);
  const genvarValue = (expression: ast.Expression): ConstantTerm => {
    const value = requireConstant(assigned({ scope: header }, expression, integerType), expression.span);
    if (value.unknown === 0n) return value;
    throw new Problem('not-constant', expression.span, 'A genvar cannot have X or Z bits.');
  };
  // All values come first, so that a loop with no end is refused before any of its blocks is built.
  const counters = new Map<number, Binding>();
  const forecast = new Forecast('generateBlocks', loop.condition);
  for (let value = genvarValue(loop.initial); ; value = genvarValue(loop.next)) {
    const counter: Binding = { kind: 'constant', type: integerType, value };
    header.define(variable.name, counter);
    if (!holds(condition({ scope: header }, loop.condition), loop.condition)) break;
    const index = Number(integerOf(value, true));
    if (counters.has(index))
      throw invalid(loop.next.span, `The genvar \`${variable.name}\` takes the value ${index} twice.`);
    forecast.check({ scope: header }, counters.size, variable.span);
    checkLimit('generateBlocks', counters.size, variable.span);
    counters.set(index, counter);
  }
  for (const [index, counter] of counters) {
    const inner = blockScope(scope, body, `${name}[${index}]`);
    inner.define(variable.name, counter);
    elements.set(index, { kind: 'scope', scope: inner });
    declareItems(inner, body.items, plan);
  }
}

export function expandGenerate(
  scope: Scope,
  construct: Conditional | ast.GenerateFor | ast.GenerateBlock,
  number: number,
  plan: Plan,
): void {
  if (construct.kind === 'generate-for') {
    expandLoop(scope, construct, number, plan);
    return;
  }
  const block = construct.kind === 'generate-block' ? construct : chosenBlock(scope, construct);
  if (!block) return;
  const [only, second] = block.items;
  // An `else if` continues its construct, and opens no scope.
  if (!block.hasBegin && !second && (only?.kind === 'generate-if' || only?.kind === 'generate-case')) {
    expandGenerate(scope, only, number, plan);
    return;
  }
  const name = blockName(scope, block, number);
  const inner = blockScope(scope, block, name);
  if (!scope.declares(name)) scope.define(name, { kind: 'scope', scope: inner });
  declareItems(inner, block.items, plan);
}
