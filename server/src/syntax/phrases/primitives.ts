import type { Expression, Identifier, PrimitiveDeclaration, PrimitiveRow } from '../ast/index.ts';
import type { ExpressionParser } from '../expression-parser.ts';
import { InvalidText, type TokenStream } from '../token-stream.ts';

/** From `primitive` to `endprimitive`. */
export function readPrimitive(parser: ExpressionParser): PrimitiveDeclaration {
  const { stream } = parser;
  const first = stream.expect('primitive');
  const name = stream.name();
  let isSequential = false;
  let initial: Expression | undefined;
  const readPort = (): Identifier => {
    parser.attributes();
    if (!stream.accept('input') && !stream.accept('output')) stream.accept('initial');
    if (stream.accept('reg')) isSequential = true;
    const port = stream.name();
    if (stream.accept('=')) initial = parser.expression();
    return port;
  };
  stream.expect('(');
  const ports = stream.commaSeparated(readPort);
  stream.expect(')');
  stream.expectSemicolon();
  while (!stream.accept('table')) {
    stream.commaSeparated(readPort);
    stream.expectSemicolon();
  }
  const rows: PrimitiveRow[] = [];
  while (!stream.accept('endtable')) rows.push(readRow(stream, ports.length - 1, isSequential));
  stream.expect('endprimitive');
  const endLabel = stream.label();
  return {
    kind: 'primitive',
    name,
    ports,
    isSequential,
    initial,
    rows,
    endLabel,
    hasErrors: false,
    span: stream.spanFrom(first),
  };
}

/** Symbols need no space between them, so a row is read from its characters. */
function readRow(stream: TokenStream, inputCount: number, isSequential: boolean): PrimitiveRow {
  const first = stream.peek();
  stream.skipPast(';');
  const span = stream.spanFrom(first);
  const written = stream.textFrom(first).toLowerCase().replace(/\s/g, '');
  const row = /^((?:\([01x?b]{2}\)|[01x?brfpn*])+):(?:([01x?b]):)?([01x-]);$/.exec(written);
  const inputs = row?.[1].match(/\(..\)|./g) ?? [];
  if (!row || inputs.length !== inputCount || (row[2] !== undefined) !== isSequential) {
    const shape = isSequential ? 'the state and the next state' : 'and the output';
    throw new InvalidText(`A row of this table needs a symbol for each of ${inputCount} inputs, ${shape}.`, span);
  }
  return { inputs, state: row[2], output: row[3], span };
}
