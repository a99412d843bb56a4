import type {
  Attribute,
  DataType,
  Declaration,
  Expression,
  Identifier,
  ImportDeclaration,
  NetDeclaration,
  NetType,
  ParameterDeclaration,
  Strength,
  StrengthLevel,
  TypedefDeclaration,
  TypeParameterDeclaration,
  VariableDeclaration,
} from '../ast/index.ts';
import type { ExpressionParser } from '../expression-parser.ts';
import { lifetimes, words } from '../keywords.ts';
import type { Token } from '../lexer.ts';
import type { TokenStream } from '../token-stream.ts';
import { afterDimensions, atExplicitType, readDataType, readDimensions, readOptionalType } from '../type-parser.ts';
import { readTemporalDeclaration } from './assertions.ts';

export type Declarator = Pick<VariableDeclaration, 'name' | 'unpacked' | 'value' | 'span'>;

const parameterKeywords = words('parameter localparam specparam');
const variablePrefixes = words('const var static automatic rand randc virtual');
const strengthWord = /^(supply|strong|pull|weak|highz)([01])$/;

/** `name [3:0] = value`. Its span starts at `first`, the start of the whole declaration. */
export function readDeclarator(parser: ExpressionParser, first: Token): Declarator {
  const { stream } = parser;
  const name = stream.name();
  const unpacked = readDimensions(parser);
  const value = stream.accept('=') ? parser.typicalValue() : undefined;
  return { name, unpacked, value, span: stream.spanFrom(first) };
}

/** Up to and including the `;`. */
export function readDeclarators(parser: ExpressionParser, first: Token): Declarator[] {
  const declarators = parser.stream.commaSeparated(() => readDeclarator(parser, first));
  parser.stream.expectSemicolon();
  return declarators;
}

export function readStrength(stream: TokenStream): Strength | undefined {
  if (!stream.at('(') || !strengthWord.test(stream.peek(1).text)) return undefined;
  const strength: { zero?: StrengthLevel; one?: StrengthLevel } = {};
  stream.next();
  do {
    const [, level, side] = strengthWord.exec(stream.peek().text) ?? stream.fail('a strength such as `weak0`');
    strength[side === '0' ? 'zero' : 'one'] = level as StrengthLevel;
    stream.next();
  } while (stream.accept(','));
  stream.expect(')');
  return strength;
}

/** What follows a `#`: its first value. */
export function readDelay(parser: ExpressionParser): Expression {
  const { stream } = parser;
  const first = stream.peek();
  const isList = stream.accept('(');
  const [amount] = isList ? stream.commaSeparated(() => parser.typicalValue()) : [parser.bareOperand()];
  if (isList) stream.expect(')');
  else if (first.text === '1') stream.accept('step');
  stream.setAside(first);
  return amount;
}

export function readNets(parser: ExpressionParser, attributes: readonly Attribute[]): NetDeclaration[] {
  const { stream } = parser;
  const first = stream.next();
  const netType = first.text as NetType;
  const strength = readStrength(stream);
  if (netType === 'trireg' && stream.at('(')) stream.skipBrackets();
  if (!stream.accept('vectored')) stream.accept('scalared');
  const type = readOptionalType(parser);
  if (stream.accept('#')) readDelay(parser);
  return readDeclarators(parser, first).map((declarator) => ({
    kind: 'net',
    netType,
    strength,
    type,
    attributes,
    ...declarator,
  }));
}

function readVariables(parser: ExpressionParser, attributes: readonly Attribute[]): VariableDeclaration[] {
  const { stream } = parser;
  const first = stream.peek();
  const isRandom = stream.accept('rand') || stream.accept('randc');
  const earlyLifetime = stream.acceptOneOf(lifetimes);
  const isConst = stream.accept('const');
  const isVar = stream.accept('var');
  const lifetime = earlyLifetime ?? stream.acceptOneOf(lifetimes);
  if (stream.at('reg', 'vectored') || stream.at('reg', 'scalared')) stream.fail('a net type');
  const type = isVar ? readOptionalType(parser) : readDataType(parser);
  return readDeclarators(parser, first).map(({ name, unpacked, value, span }) => ({
    kind: 'variable',
    type,
    isConst,
    lifetime,
    isRandom,
    attributes,
    name,
    unpacked,
    value,
    span,
  }));
}

type AnyParameter = ParameterDeclaration | TypeParameterDeclaration;

/** One parameter of a list. Without a keyword or a type, it is of the kind of the one before it. */
export function readParameter(parser: ExpressionParser, previous: AnyParameter | undefined): AnyParameter {
  const { stream } = parser;
  const attributes = parser.attributes();
  const first = stream.peek();
  const keyword = stream.acceptOneOf(parameterKeywords);
  const isLocal = keyword ? keyword !== 'parameter' : (previous?.isLocal ?? false);
  const inherited = !keyword && stream.atName() && !atExplicitType(stream) ? previous : undefined;
  const startsType = stream.at('type') && stream.atName(1);
  if (startsType || inherited?.kind === 'type-parameter') {
    if (startsType) stream.next();
    const name = stream.name();
    const value = stream.accept('=') ? readDataType(parser) : undefined;
    return { kind: 'type-parameter', name, isLocal, value, span: stream.spanFrom(first) };
  }
  const type = inherited?.type ?? readOptionalType(parser);
  return { kind: 'parameter', isLocal, type, attributes, ...readDeclarator(parser, first) };
}

function readParameters(parser: ExpressionParser): AnyParameter[] {
  let previous: AnyParameter | undefined;
  const parameters = parser.stream.commaSeparated(() => {
    previous = readParameter(parser, previous);
    return previous;
  });
  parser.stream.expectSemicolon();
  return parameters;
}

function readTypedef(parser: ExpressionParser): TypedefDeclaration[] {
  const { stream } = parser;
  const first = stream.expect('typedef');
  const isForward =
    stream.peek(1).text === ';' ||
    stream.at('interface', 'class') ||
    (stream.peek(2).text === ';' && /^(?:enum|struct|union|class)$/.test(stream.peek().text));
  if (isForward) {
    stream.skipPast(';');
    return [];
  }
  const isFromInterface = stream.atName() && stream.peek(afterDimensions(stream, 1)).text === '.';
  const operand = isFromInterface ? parser.postfix() : undefined;
  const type: DataType = operand ? { kind: 'type-of', operand, span: operand.span } : readDataType(parser);
  const name = stream.name();
  const unpacked = readDimensions(parser);
  stream.expectSemicolon();
  return [{ kind: 'typedef', name, type, unpacked, span: stream.spanFrom(first) }];
}

export function readImports(stream: TokenStream): ImportDeclaration[] {
  const first = stream.next();
  const kind = first.text === 'export' ? 'export' : 'import';
  const imports = stream.commaSeparated((): ImportDeclaration => {
    const scope: Identifier = stream.at('*') ? stream.identifierOf(stream.next()) : stream.name();
    stream.expect('::');
    return { kind, scope, name: stream.accept('*') ? undefined : stream.name(), span: stream.spanFrom(first) };
  });
  stream.expectSemicolon();
  return imports;
}

/** A declaration that a block may hold, or undefined if something else comes next. */
export function readDeclaration(parser: ExpressionParser, attributes: readonly Attribute[]): Declaration[] | undefined {
  const { stream } = parser;
  const { text } = stream.peek();
  if (parameterKeywords.has(text)) return readParameters(parser);
  if (text === 'typedef') return readTypedef(parser);
  if ((text === 'import' || text === 'export') && stream.peek(2).text === '::') return readImports(stream);
  if (text === 'let' && stream.atName(1)) return [readTemporalDeclaration(stream)];
  const hasPrefix = variablePrefixes.has(text) && (stream.peek(1).kind !== 'symbol' || stream.at('var', '['));
  return hasPrefix || atExplicitType(stream) ? readVariables(parser, attributes) : undefined;
}
