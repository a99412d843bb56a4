import type * as ast from '../../syntax/ast/index.ts';
import { analyse } from '../expressions/analyse.ts';
import { parseDigits } from '../expressions/literals.ts';
import { constantInteger, selfValue } from '../expressions/operand.ts';
import { referenceOf } from '../expressions/references.ts';
import { invalid, Problem, unsupported } from '../problems.ts';
import { constant, high, textOf } from '../values/constants.ts';
import { resize } from '../values/terms.ts';
import { lengthOf } from '../values/types.ts';
import type { ProcessContext } from './assignments.ts';

/** IEEE 1800 section 21.4. */
export function readMemory(context: ProcessContext, call: ast.CallExpression, base: 2 | 16): void {
  const { scope, run } = context;
  const [file, array, start, finish] = call.arguments.map((argument) => argument.value);
  if (!file || !array) throw new Problem('bad-connection', call.span, 'This needs a file name and an array.');
  const name = selfValue(analyse(context, file));
  const { root, steps } = referenceOf(context, array);
  if (run.mode !== 'initial' || name.op !== 'constant' || 'at' in root || root.path.length > 0 || steps.length > 0) {
    throw unsupported(
      call.span,
      'loading a file other than by a constant name, into a whole array, in an `initial` block',
    );
  }
  const { variable } = root;
  if (!variable.isArray) throw invalid(array.span, `\`${variable.name}\` is not an unpacked array.`);
  const path = textOf(name);
  if (path === '') return;
  const source = scope.builder.library.dataFile(path, call.span.file);
  if (!source) throw unsupported(file.span, `the contents of \`${variable.name}\`, since \`${path}\` was not found`);

  const [outermost] = variable.dimensions;
  const lowest = Math.min(outermost.left, outermost.right);
  const rowLength = variable.depth / lengthOf(outermost);
  const first = start ? constantInteger(context, start) - lowest : 0;
  const last = finish ? constantInteger(context, finish) - lowest : lengthOf(outermost) - 1;
  let [row, column] = [first, 0];
  for (const match of source.text.matchAll(/\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|([^\s/]+|\/)/g)) {
    const word = match[1]?.toLowerCase().replaceAll('_', '').replaceAll('?', 'z');
    if (!word) continue;
    const isAddress = word.startsWith('@');
    const parsed = parseDigits(isAddress ? word.slice(1) : word, isAddress ? 16 : base);
    if (!parsed) {
      const line = source.positionAt(match.index).line + 1;
      throw new Problem(
        'data-file',
        file.span,
        `Line ${line} of \`${path}\` has \`${match[1].slice(0, 40)}\`, which is not a number.`,
      );
    }
    if (isAddress) {
      [row, column] = [Number(parsed.value) - lowest, 0];
      continue;
    }
    if (row >= Math.max(0, Math.min(first, last)) && row <= Math.min(lengthOf(outermost) - 1, Math.max(first, last))) {
      const value = resize(
        word.length === 1 && parsed.unknown !== 0n ? constant(variable.wordType.width, 0n, -1n) : parsed,
        variable.wordType.width,
      );
      run.write(variable.cell(row * rowLength + column), { offset: 0, value, enable: high, span: array.span }, true);
    }
    if (++column === rowLength) [row, column] = [row + (first <= last ? 1 : -1), 0];
  }
}
