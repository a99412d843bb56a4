import type { DataType, Dimension, EnumMember, StructMember } from './ast/index.ts';
import type { ExpressionParser } from './expression-parser.ts';
import { neverNames, signings, typeKeywords, words } from './keywords.ts';
import { fitted, type TokenStream } from './token-stream.ts';

const randomQualifiers = words('rand randc');

/** Whether a type that starts with a keyword comes next. */
export function atBuiltInType(stream: TokenStream): boolean {
  const { text } = stream.peek();
  const following = stream.peek(1);
  if (text === 'type') return following.text === '(';
  if (text === 'struct' || text === 'union' || text === 'enum')
    return following.text === '{' || following.kind === 'identifier';
  return (typeKeywords as ReadonlySet<string>).has(text) && (neverNames.has(text) || !stream.isUsedAsName(text));
}

/** How far ahead the token after `name`, `scope::name` or `name #(…)`, and after its dimensions, is. */
function afterNamedType(stream: TokenStream): number {
  let ahead = 1;
  for (;;) {
    if (stream.peek(ahead).text === '#' && stream.peek(ahead + 1).text === '(') ahead = stream.afterBrackets(ahead + 1);
    if (stream.peek(ahead).text !== '::') return afterDimensions(stream, ahead);
    ahead += 2;
  }
}

export function afterDimensions(stream: TokenStream, from: number): number {
  let ahead = from;
  while (stream.peek(ahead).text === '[') ahead = stream.afterBrackets(ahead);
  return ahead;
}

/** Whether a type and then a name come next, as opposed to a name alone. */
export function atExplicitType(stream: TokenStream): boolean {
  if (atBuiltInType(stream) && !stream.atName()) return true;
  if (!stream.atName() && !stream.at('$unit')) return false;
  if (atBuiltInType(stream) && /^(?:signed|unsigned|[({])$/.test(stream.peek(1).text)) return true;
  if (/^(?:enum|struct|union)$/.test(stream.peek().text)) return atBuiltInType(stream);
  return stream.atName(afterNamedType(stream));
}

export function readDimensions(parser: ExpressionParser): Dimension[] {
  const { stream } = parser;
  const dimensions: Dimension[] = [];
  while (stream.at('[')) {
    const first = stream.peek();
    if (/^[\]$*]$/.test(stream.peek(1).text)) {
      stream.skipBrackets();
      dimensions.push({ kind: 'dynamic', span: stream.spanFrom(first) });
      continue;
    }
    stream.next();
    const left = parser.expression();
    const right = stream.accept(':') ? parser.expression() : undefined;
    stream.expect(']');
    const span = stream.spanFrom(first);
    if (right) dimensions.push({ kind: 'range', left, right, span });
    else dimensions.push(left.kind === 'type' ? { kind: 'dynamic', span } : { kind: 'size', size: left, span });
  }
  return fitted(dimensions);
}

/** The type before a declared name, which may be left out. */
export function readOptionalType(parser: ExpressionParser): DataType {
  const { stream } = parser;
  if (atExplicitType(stream)) return readDataType(parser);
  const first = stream.peek();
  return {
    kind: 'implicit',
    signing: stream.acceptOneOf(signings),
    packed: readDimensions(parser),
    span: stream.spanFrom(first),
  };
}

export function readDataType(parser: ExpressionParser): DataType {
  const { stream } = parser;
  const first = stream.peek();
  const keyword = stream.acceptOneOf(typeKeywords);
  if (keyword) {
    const signing = stream.acceptOneOf(signings);
    return { kind: 'keyword', keyword, signing, packed: readDimensions(parser), span: stream.spanFrom(first) };
  }
  if (stream.at('enum')) return stream.nested(() => readEnum(parser));
  if (stream.at('struct') || stream.at('union')) return stream.nested(() => readStruct(parser));
  if (stream.accept('type')) return { kind: 'type-of', operand: parser.parenthesized(), span: stream.spanFrom(first) };
  return readNamedType(parser);
}

function readNamedType(parser: ExpressionParser): DataType {
  const { stream } = parser;
  const from = stream.position;
  const first = stream.peek();
  const isVirtual = stream.accept('virtual');
  if (isVirtual) stream.accept('interface');
  if (!stream.atName() && !stream.at('$unit')) stream.fail('a type');
  const leading = stream.identifierOf(stream.next());
  const inner = stream.accept('::') ? stream.name() : undefined;
  if (!isVirtual && !stream.at('#') && !stream.at('::')) {
    const packed = readDimensions(parser);
    return { kind: 'named', scope: inner && leading, name: inner ?? leading, packed, span: stream.spanFrom(first) };
  }
  for (;;) {
    if (stream.accept('#')) stream.skipBrackets();
    else if (stream.accept('::') || stream.accept('.')) stream.name();
    else break;
  }
  readDimensions(parser);
  return stream.unsupported(isVirtual ? 'virtual interface' : 'class type', from);
}

function readEnum(parser: ExpressionParser): DataType {
  const { stream } = parser;
  const first = stream.expect('enum');
  const base = stream.at('{') ? undefined : stream.at('[') ? readOptionalType(parser) : readDataType(parser);
  stream.expect('{');
  const members = stream.commaSeparated((): EnumMember => {
    const start = stream.peek();
    const name = stream.name();
    const [range] = readDimensions(parser);
    return { name, range, value: stream.accept('=') ? parser.expression() : undefined, span: stream.spanFrom(start) };
  });
  stream.expect('}');
  return { kind: 'enum', base, members, packed: readDimensions(parser), span: stream.spanFrom(first) };
}

function readStruct(parser: ExpressionParser): DataType {
  const { stream } = parser;
  const from = stream.position;
  const first = stream.next();
  const variety = stream.accept('tagged') ? 'tagged union' : stream.accept('soft') ? 'soft union' : undefined;
  const isPacked = stream.accept('packed');
  const signing = stream.acceptOneOf(signings);
  const members: StructMember[] = [];
  stream.expect('{');
  do {
    parser.attributes();
    stream.acceptOneOf(randomQualifiers);
    const start = stream.peek();
    const type = readDataType(parser);
    do {
      const name = stream.name();
      const unpacked = readDimensions(parser);
      const value = stream.accept('=') ? parser.expression() : undefined;
      members.push({ name, type, unpacked, value, span: stream.spanFrom(start) });
    } while (stream.accept(','));
    stream.expectSemicolon();
  } while (!stream.accept('}'));
  const packed = readDimensions(parser);
  if (variety) return stream.unsupported(variety, from);
  return {
    kind: first.text === 'union' ? 'union' : 'struct',
    isPacked,
    signing,
    members,
    packed,
    span: stream.spanFrom(first),
  };
}
