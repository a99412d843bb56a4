import type { Span } from '../../base/source.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { analyse, isInside, once } from '../expressions/analyse.ts';
import { integral, type Operand, selfValue } from '../expressions/operand.ts';
import { binaryOperand, commonType, wildcards } from '../expressions/operators.ts';
import { invalid } from '../problems.ts';
import type { Context } from '../scope.ts';
import { countOnes, high, mask } from '../values/constants.ts';
import { caseEqual, either, equal, equalExcept, foldTree, identical, significantWidth } from '../values/operations.ts';
import { isOne, knownValue, resize, slice, type Term } from '../values/terms.ts';
import type { ProcessContext } from './assignments.ts';
import type { Branch } from './execution.ts';
import { decided, execute, promisesMatch } from './statements.ts';

/** The values that agree with `value` wherever `care` has a 1. */
interface Cube {
  readonly value: bigint;
  readonly care: bigint;
}

/** Whether every value of the bits in `free` is in some cube. */
function covers(cubes: readonly Cube[], free: bigint): boolean {
  if (cubes.some((cube) => (cube.care & free) === 0n)) return true;
  const size = cubes.reduce((sum, cube) => sum + (1n << BigInt(countOnes(free & ~cube.care))), 0n);
  if (size < 1n << BigInt(countOnes(free))) return false;
  const cared = cubes[0].care & free;
  const bit = cared & -cared;
  return [0n, bit].every((half) =>
    covers(
      cubes.filter((cube) => (cube.care & bit) === 0n || (cube.value & bit) === half),
      free & ~bit,
    ),
  );
}

function cubesBetween(first: bigint, last: bigint, width: number): Cube[] {
  const cubes: Cube[] = [];
  for (let value = first; value <= last && value <= mask(width); ) {
    let size = value === 0n ? 1n << BigInt(width) : value & -value;
    while (value + size - 1n > last) size >>= 1n;
    cubes.push({ value, care: mask(width) & ~(size - 1n) });
    value += size;
  }
  return cubes;
}

function compareExactly(left: Term, right: Term, span: Span): Term {
  return wildcards(left, true) === 0n && wildcards(right, true) === 0n
    ? equal(left, right)
    : caseEqual(left, right, span);
}

export interface CaseMatcher {
  matches(labels: readonly ast.Expression[]): Term;
  /** Whether the constant labels given to `matches` cover every value of the subject. */
  isComplete(): boolean;
}

function insideMatcher(context: Context, subject: Operand): CaseMatcher {
  const cubes: Cube[] = [];
  const { width } = subject.type;
  // Beside a wider label, `a + b` keeps its carry, and so has values that its own width lacks.
  let widest = 0;
  const compared: Operand = {
    ...subject,
    at: (commonWidth, signed) => {
      const value = subject.at(commonWidth, signed);
      widest = Math.max(widest, significantWidth(value));
      return value;
    },
  };
  const bound = (expression: ast.Expression, open: bigint): bigint | undefined =>
    expression.kind === 'name' && expression.name === '$' ? open : knownValue(selfValue(analyse(context, expression)));
  const note = (label: ast.Expression): void => {
    if (label.kind === 'value-range') {
      const [first, last] = [bound(label.low, 0n), bound(label.high, mask(width))];
      if (first !== undefined && last !== undefined) cubes.push(...cubesBetween(first, last, width));
    } else if (label.kind === 'number' || label.kind === 'name') {
      const operand = analyse(context, label);
      const value = operand.type.isPacked ? operand.at(Math.max(width, operand.type.width), false) : undefined;
      if (value?.op === 'constant' && (value.value & ~value.unknown) <= mask(width))
        cubes.push({ value: value.value, care: ~value.unknown });
    }
  };
  return {
    matches: (labels) => {
      if (!subject.type.signed) labels.forEach(note);
      return isInside(context, compared, labels);
    },
    isComplete: () => widest <= width && covers(cubes, mask(width)),
  };
}

/** The subject and all labels are compared at the width of the widest (IEEE 1800 section 12.5). */
export function caseMatcher(
  context: Context,
  subjectExpression: ast.Expression,
  arms: readonly ast.CaseArm<unknown>[],
  matching: ast.CaseStatement['matching'],
): CaseMatcher {
  const { span } = subjectExpression;
  const matchAny =
    (match: (label: ast.Expression) => Term): CaseMatcher['matches'] =>
    (labels) =>
      foldTree(labels.map(match), either);
  if (subjectExpression.kind === 'type') {
    const isSame = (right: ast.Expression): Term =>
      selfValue(analyse(context, { kind: 'binary', operator: '==', left: subjectExpression, right, span }));
    return { matches: matchAny(isSame), isComplete: () => false };
  }
  const subject = once(analyse(context, subjectExpression));
  if (matching === 'inside') return insideMatcher(context, subject);
  const operands = new Map(
    arms.flatMap((arm) => arm.labels.map((label) => [label, analyse(context, label, subject.type)])),
  );
  const operandOf = (label: ast.Expression): Operand => operands.get(label) ?? analyse(context, label);
  if ([subject, ...operands.values()].some((operand) => !operand.type.isPacked)) {
    return {
      matches: matchAny((label) => selfValue(binaryOperand(context, '==', subject, operandOf(label), span))),
      isComplete: () => false,
    };
  }
  const { width, signed } = commonType([integral(subject, span), ...operands.values()]);
  const value = subject.at(width, signed);
  const isExtended = value.op === 'concat' && signed && value.operands.at(-1)?.op === 'repeat';
  const ownWidth = isExtended ? subject.type.width : significantWidth(value);
  const ignoredIn = (term: Term): bigint => (matching === 'case' ? 0n : wildcards(term, matching === 'casex'));
  const cubes: Cube[] = [];
  const match = (label: ast.Expression): Term => {
    const wanted = operandOf(label).at(width, signed);
    const ignored = ignoredIn(value) | ignoredIn(wanted);
    const fits = (): boolean =>
      isOne(equalExcept(resize(slice(wanted, 0, ownWidth), width, isExtended), wanted, ignored, identical));
    if (wanted.op === 'constant' && (wanted.unknown & ~ignored) === 0n && fits())
      cubes.push({ value: wanted.value, care: ~ignored });
    return equalExcept(value, wanted, ignored, (left, right) => compareExactly(left, right, label.span));
  };
  return { matches: matchAny(match), isComplete: () => value.op !== 'constant' && covers(cubes, mask(ownWidth)) };
}

export function executeCase(context: ProcessContext, statement: ast.CaseStatement): void {
  const { run } = context;
  const matcher = caseMatcher(context, statement.subject, statement.arms, statement.matching);
  const branchOf = (arm: ast.CaseArm<ast.Statement>, condition: Term): Branch => ({
    condition,
    place: { span: arm.span, message: 'this `case` item does not assign it' },
    run: () => execute(context, arm.body),
  });
  const [fallback, second] = statement.arms.filter((arm) => arm.labels.length === 0);
  if (second) throw invalid(second.span, 'A `case` can have only one `default`.');
  const branches: Branch[] = [];
  for (const arm of statement.arms) {
    if (arm.labels.length === 0) continue;
    const condition = decided(run, matcher.matches(arm.labels));
    branches.push(branchOf(arm, condition));
    if (isOne(condition)) break;
  }
  // With complete labels the last item serves as the default, and a real one, even if empty, makes no latch.
  const isComplete = matcher.isComplete();
  if (fallback && !(isComplete && run.mode === 'combinational')) branches.push(branchOf(fallback, high));
  else if (!isComplete) {
    const span = { ...statement.span, end: Math.max(statement.span.start, statement.subject.span.end + 1) };
    const isFull = run.mode === 'combinational' && statement.attributes.includes('full_case');
    const isDontCare = isFull || promisesMatch(run, statement.qualifier);
    branches.push({
      condition: high,
      place: { span, message: 'this `case` has no `default`' },
      isDontCare,
      run: () => {},
    });
  }
  run.choose(branches);
}
