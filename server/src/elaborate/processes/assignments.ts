import type { Span } from '../../base/source.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { analyse } from '../expressions/analyse.ts';
import { convert, type Operand, simple } from '../expressions/operand.ts';
import { binaryOperand } from '../expressions/operators.ts';
import { cellAt, readWords } from '../expressions/reads.ts';
import {
  type BitWrite,
  bitWrites,
  type Target,
  type TargetPart,
  targetOf,
  valueForTarget,
} from '../expressions/targets.ts';
import { checkLimit, invalid, unsupported } from '../problems.ts';
import type { Context, Scope } from '../scope.ts';
import { both, equalsNumber } from '../values/operations.ts';
import { concat, isOne, isZero, slice, split, type Term } from '../values/terms.ts';
import type { Cell } from '../values/variables.ts';
import type { Execution } from './execution.ts';

export interface ProcessContext {
  readonly scope: Scope;
  readonly run: Execution;
}

function writeCell(run: Execution, cell: Cell, write: BitWrite, span: Span, isBlocking: boolean): void {
  const { offset, data: value, enable } = write;
  if (isZero(enable)) return;
  const missing = isOne(enable) ? undefined : { span, message: 'this assigns only the part that the index selects' };
  run.write(cell, { offset, value, enable, span, missing }, isBlocking);
}

function writeWord(run: Execution, part: TargetPart, address: Term, data: Term, isBlocking: boolean): void {
  const { variable, span } = part;
  const writes = bitWrites(part.selections, variable.wordType.width, data);
  const cell = cellAt(variable, address);
  const isStored = variable.isArray && !variable.isAutomatic;
  if (address.op === 'constant' && !cell) return;
  if (isStored && run.mode === 'clocked' && !run.resetArrays.has(variable)) {
    variable.isIndexed ||= !cell;
    run.hasBlockingArrayWrites ||= isBlocking;
    for (const write of writes) {
      const enable = both(run.path, write.enable);
      run.arrayWrites.push({ variable, isBlocking, write: { ...write, enable, address, clock: run.clock, span } });
    }
  } else if (cell) {
    for (const write of writes) writeCell(run, cell, write, span, isBlocking);
  } else if (!(isStored && run.mode === 'reset')) {
    checkLimit('separateWords', variable.depth, span);
    for (const each of variable.allCells()) {
      const hit = equalsNumber(address, each.address);
      for (const write of writes) writeCell(run, each, { ...write, enable: both(hit, write.enable) }, span, isBlocking);
    }
  }
}

export function store(run: Execution, target: Target, value: Term, isBlocking: boolean): void {
  let offset = 0;
  for (const part of target.parts) {
    if (run.mode === 'expression' && !part.variable.isAutomatic) {
      throw unsupported(part.span, 'a function that assigns to a signal, called outside a process');
    }
    if (part.width === 0) continue;
    const words = split(slice(value, offset, part.width), part.width / part.addresses.length);
    for (const [at, address] of part.addresses.entries()) writeWord(run, part, address, words[at], isBlocking);
    offset += part.width;
  }
}

export function readTarget(context: Context, target: Target): Term {
  return concat(target.parts.map((part) => readWords(context, part.variable, part, part.span)));
}

function assignableTarget(context: ProcessContext, expression: ast.Expression): Target {
  const target = targetOf(context, expression);
  const net = target.parts.find((part) => part.variable.netType !== 'variable');
  if (!net) return target;
  const advice = 'Declare it as `reg` or `logic` to assign it in a process.';
  const problem = invalid(net.span, `\`${net.variable.name}\` is a net. ${advice}`);
  if (context.run.mode !== 'initial') throw problem;
  // Synthesis tools pass over an initial value for a net that something else drives.
  context.scope.builder.report({ ...problem.diagnostic, severity: 'warning' });
  return target;
}

/** Returns the target's value before, for an operator such as `+=`, and after. */
export function assign(
  context: ProcessContext,
  assignment: ast.Assignment | ast.AssignmentExpression,
  isBlocking: boolean,
): { readonly before?: Term; readonly after: Term } {
  const { operator, span } = assignment;
  const target = assignableTarget(context, assignment.target);
  const before = operator && readTarget(context, target);
  const after =
    operator && before
      ? convert(
          binaryOperand(
            context,
            operator,
            simple(target.type, () => before),
            analyse(context, assignment.value),
            span,
          ),
          target.type,
          span,
        )
      : valueForTarget(context, assignment.target, target, assignment.value);
  store(context.run, target, after, isBlocking);
  return { before, after };
}

export function assignExpression({ scope, run }: Context, expression: ast.AssignmentExpression): Operand {
  return simple(analyse({ scope, run }, expression.target).type, () => {
    if (!run) throw invalid(expression.span, 'An assignment inside an expression has to be in a process.');
    const { before, after } = assign({ scope, run }, expression, true);
    return expression.isPostfix && before ? before : after;
  });
}
