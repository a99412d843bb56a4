import type { Span } from '../../base/source.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { segmentsOf, wholeVariable } from '../expressions/targets.ts';
import type { ModuleBuilder } from '../module-builder.ts';
import { unsupported } from '../problems.ts';
import type { Scope } from '../scope.ts';
import { allX } from '../values/constants.ts';
import { slice, split, type Term } from '../values/terms.ts';
import type { Cell, Variable } from '../values/variables.ts';
import { Execution } from './execution.ts';
import { readPieces } from './pieces.ts';
import { execute } from './statements.ts';

function initialise(builder: ModuleBuilder, cell: Cell, value: Term, span: Span): void {
  if (value.op !== 'constant' && cell.variable.isArray) {
    const { diagnostic } = unsupported(span, 'an array whose initial value is not constant');
    builder.report(diagnostic);
    cell.variable.unmodelled ??= diagnostic;
  } else cell.initial = value;
}

export function setInitialValue(builder: ModuleBuilder, variable: Variable, value: Term, span: Span): void {
  const words = split(value, variable.wordType.width);
  for (const [at, { cell }] of segmentsOf(wholeVariable(variable, span)).entries()) {
    if (cell) initialise(builder, cell, words[at], span);
  }
}

/** Runs a process and throws the first mistake in it, which has been reported with any others. */
export function runProcess(scope: Scope, run: Execution, body: ast.Statement): Execution {
  execute({ scope, run }, body);
  if (run.failure) throw run.failure;
  return run;
}

export function elaborateInitial(scope: Scope, process: ast.Process): void {
  for (const [cell, pieces] of runProcess(scope, new Execution('initial'), process.body).results()) {
    const held = (from: number, to: number): Term => slice(cell.initial ?? allX(cell.width), from, to - from);
    initialise(scope.builder, cell, readPieces(pieces, 0, cell.width, held), pieces[0].written.span);
  }
}
