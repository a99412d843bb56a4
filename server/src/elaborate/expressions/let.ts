import { remember } from '../../base/collections.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { ExpressionParser } from '../../syntax/expression-parser.ts';
import { ParseError, TokenStream } from '../../syntax/token-stream.ts';
import { atExplicitType, readDataType } from '../../syntax/type-parser.ts';
import { matchArguments, raise } from '../arguments.ts';
import { Problem, unsupported } from '../problems.ts';
import type { Binding, Context } from '../scope.ts';
import { analyse } from './analyse.ts';
import type { Operand } from './operand.ts';

interface Formal {
  readonly name: ast.Identifier;
  readonly type?: ast.DataType;
  readonly value?: ast.Expression;
}

interface Let {
  readonly formals: readonly Formal[];
  readonly body: ast.Expression;
}

const parsed = new WeakMap<ast.TemporalDeclaration, Let>();

function parseLet(raw: ast.RawText): Let {
  try {
    const stream = new TokenStream(raw);
    const parser = new ExpressionParser(stream);
    stream.expect('let');
    stream.identifier();
    const formals: Formal[] = [];
    if (stream.accept('(') && !stream.accept(')')) {
      do {
        const type = !stream.accept('untyped') && atExplicitType(stream) ? readDataType(parser) : undefined;
        formals.push({ type, name: stream.identifier(), value: stream.accept('=') ? parser.expression() : undefined });
      } while (stream.accept(','));
      stream.expect(')');
    }
    stream.expect('=');
    return { formals, body: parser.expression() };
  } catch (error) {
    throw error instanceof ParseError ? new Problem(error.code, error.span, error.message) : error;
  }
}

/** A `let` is its body with the arguments put in, so they take their widths from where they land. */
export function letOperand(
  context: Context,
  binding: Extract<Binding, { kind: 'temporal' }>,
  call: ast.CallExpression,
): Operand {
  const { declaration } = binding;
  if (declaration.form !== 'let') throw unsupported(call.span, `a ${declaration.form} used as a value`);
  const { formals, body } = remember(parsed, declaration, () => parseLet(declaration.raw));
  const owner = declaration.name?.name ?? 'let';
  const given = matchArguments(
    call.arguments,
    formals.map((formal) => formal.name.name),
    owner,
    'argument',
    raise,
  );
  const scope = binding.scope.child([]);
  for (const { name, type, value } of formals) {
    const actual = given.get(name.name)?.value;
    const operand = actual ?? value;
    if (!operand) throw new Problem('bad-connection', call.span, `\`${owner}\` needs a value for \`${name.name}\`.`);
    const { span } = operand;
    const expression: ast.Expression = type
      ? { kind: 'cast', target: { kind: 'type', type, span }, operand, span }
      : operand;
    scope.define(name.name, { kind: 'expression', expression, context: actual ? context : { scope: binding.scope } });
  }
  return analyse({ scope, run: context.run }, body);
}
