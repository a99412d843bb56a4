import type {
  Attribute,
  DataType,
  Declaration,
  Direction,
  ModuleDeclaration,
  PortDeclaration,
  PortReference,
  SubroutineDeclaration,
} from '../ast/index.ts';
import type { ExpressionParser } from '../expression-parser.ts';
import { directions, lifetimes, netTypes, signings } from '../keywords.ts';
import { InvalidText, ParseError, type TokenStream, ToleratedText } from '../token-stream.ts';
import { atExplicitType, readOptionalType } from '../type-parser.ts';
import { readDeclarator, readDeclarators, readImports, readParameter } from './declarations.ts';

export type DefinitionKind = ModuleDeclaration['kind'] | 'package';
export type DefinitionHeader = Pick<ModuleDeclaration, 'name' | 'lifetime' | 'headerImports' | 'parameters' | 'ports'>;
export type SubroutineHeader = Pick<SubroutineDeclaration, 'kind' | 'name' | 'lifetime' | 'returnType' | 'ports'>;

/** The kind of definition whose header comes next. */
export function definitionAhead(stream: TokenStream): DefinitionKind | undefined {
  const { text } = stream.peek();
  if (text === 'module' || text === 'macromodule') return 'module';
  const isKeyword = text === 'interface' || text === 'program' || text === 'checker' || text === 'package';
  if (!isKeyword || !stream.atName(1) || stream.at('interface', 'class')) return undefined;
  // In Verilog, `checker u(.a(b));` instantiates a module of that name.
  return stream.peek(2).text === '(' && stream.peek(3).text === '.' && text !== 'interface' ? undefined : text;
}

type AnyPort = PortDeclaration | PortReference;
type AnyParameter = NonNullable<DefinitionHeader['parameters']>[number];
type ErrorSink = (error: ParseError) => void;

/** A broken parameter or port goes to `report`, and the others are kept. */
export function readDefinitionHeader(parser: ExpressionParser, report: ErrorSink): DefinitionHeader {
  const { stream } = parser;
  const isChecker = stream.next().text === 'checker';
  const lifetime = stream.atName(1) ? stream.acceptOneOf(lifetimes) : undefined;
  const name = stream.name();
  const headerImports: Declaration[] = [];
  while (stream.at('import')) headerImports.push(...readImports(stream));
  const readOneParameter = (previous: AnyParameter | undefined): AnyParameter => readParameter(parser, previous);
  const parameters = stream.accept('#') ? readList(stream, readOneParameter, report) : undefined;
  let isAnsi = isChecker;
  const readPort = (previous: AnyPort | undefined): AnyPort => {
    const attributes = parser.attributes();
    if (!previous) isAnsi ||= atPortDeclaration(stream);
    if (!isAnsi || stream.at('.') || (stream.peek(1).text === '.' && directions.has(stream.peek().text as Direction))) {
      return readPortReference(parser, previous?.direction);
    }
    return readHeaderPort(
      parser,
      attributes,
      previous?.kind === 'port' ? previous : undefined,
      isChecker ? 'input' : undefined,
    );
  };
  const ports = stream.at('(') ? readList(stream, readPort, report) : [];
  reporting(report, () => stream.expectSemicolon());
  return { name, lifetime, headerImports, parameters, ports };
}

function reporting(report: ErrorSink | undefined, read: () => void): boolean {
  try {
    read();
    return true;
  } catch (error) {
    if (!report || !(error instanceof ParseError) || error.code === 'limit-exceeded') throw error;
    report(error);
    return false;
  }
}

/** A non-ANSI header may have ports without a name. */
function allowsEmpty([first]: readonly { kind: string }[]): boolean {
  return first?.kind === 'port-reference';
}

function readList<Element extends { kind: string }>(
  stream: TokenStream,
  read: (previous: Element | undefined) => Element,
  report?: ErrorSink,
): Element[] {
  const elements: Element[] = [];
  stream.expect('(');
  if (stream.accept(')')) return elements;
  for (;;) {
    const from = stream.position;
    const isRead = reporting(report, () => {
      elements.push(read(elements.at(-1)));
      if (!stream.at(',') && !stream.at(')')) stream.fail('`,` or `)`');
    });
    if (!isRead && stream.position > from && /^(?:input|output|inout|parameter)$/.test(stream.peek().text)) continue;
    while (!stream.isAtEnd && !/^(?:[,;)]|endmodule)$/.test(stream.peek().text))
      stream.position += stream.afterBrackets(0);
    if (!stream.accept(',')) break;
    if (report && stream.at(')') && !allowsEmpty(elements)) {
      report(
        new ToleratedText('The standard allows no comma at the end of this list.', stream.spanOf(stream.peek(-1))),
      );
      break;
    }
  }
  stream.accept(')');
  return elements;
}

function atInterfacePort(stream: TokenStream): boolean {
  const hasModport = stream.atName() && stream.peek(1).text === '.' && stream.atName(3);
  return hasModport || (stream.at('interface') && stream.atName(1));
}

function atPortDeclaration(stream: TokenStream): boolean {
  const { text } = stream.peek();
  const isKeyword = (directions.has(text as Direction) && !stream.at('ref', ',')) || netTypes.has(text as 'wire');
  return isKeyword || text === '[' || text === 'signed' || atInterfacePort(stream) || atExplicitType(stream);
}

function readPortReference(parser: ExpressionParser, inherited: Direction | undefined): PortReference {
  const { stream } = parser;
  const first = stream.peek();
  const direction = stream.peek(1).text === '.' ? (stream.acceptOneOf(directions) ?? inherited) : inherited;
  if (atPortDeclaration(stream)) {
    throw new InvalidText('The first port has no direction, so all are declared in the body.', stream.spanOf(first));
  }
  const { name, value } = parser.argument();
  return {
    kind: 'port-reference',
    name: name ?? (value?.kind === 'name' ? value : undefined),
    value,
    direction,
    span: stream.spanFrom(first),
  };
}

type PortPrefix = Pick<PortDeclaration, 'direction' | 'netType' | 'isVar' | 'type'>;

function readPortPrefix(parser: ExpressionParser): PortPrefix {
  const { stream } = parser;
  const first = stream.peek();
  const namesPort = (): boolean => /^[,;)=]$/.test(stream.peek(1).text) && stream.atName();
  if (stream.at('const', 'ref')) stream.next();
  const direction = namesPort() ? undefined : stream.acceptOneOf(directions);
  const netType = stream.acceptOneOf(netTypes);
  const isVar = !namesPort() && stream.accept('var');
  if (direction || !atInterfacePort(stream)) return { direction, netType, isVar, type: readOptionalType(parser) };
  const name = stream.accept('interface') ? undefined : stream.name();
  const modport = stream.accept('.') ? stream.name() : undefined;
  return { direction, netType, isVar, type: { kind: 'interface', name, modport, span: stream.spanFrom(first) } };
}

/** Applies the rules by which a port inherits from the one before it (IEEE 1800, 23.2.2.3 and 13.3). */
function readHeaderPort(
  parser: ExpressionParser,
  attributes: readonly Attribute[],
  previous: PortDeclaration | undefined,
  defaultDirection: Direction | undefined,
): PortDeclaration {
  const { stream } = parser;
  const first = stream.peek();
  const written = readPortPrefix(parser);
  const { direction, netType, isVar, type } = previous && stream.peek() === first ? previous : written;
  const mayBeInterface = type.kind === 'interface' || (type.kind === 'named' && !type.scope);
  const fallback = previous?.direction ?? defaultDirection ?? (mayBeInterface ? undefined : 'inout');
  const resolved = type.kind === 'interface' ? undefined : (direction ?? fallback);
  return { kind: 'port', direction: resolved, netType, isVar, type, attributes, ...readDeclarator(parser, first) };
}

/** `input [3:0] a, b;` in a body. */
export function readBodyPorts(
  parser: ExpressionParser,
  attributes: readonly Attribute[],
): PortDeclaration[] | undefined {
  const { stream } = parser;
  const first = stream.peek();
  const hasDirection =
    directions.has(first.text as Direction) && (first.text !== 'ref' || stream.peek(1).kind !== 'symbol');
  if (!hasDirection && !stream.at('const', 'ref') && !(atInterfacePort(stream) && stream.peek(1).text === '.'))
    return undefined;
  const prefix = readPortPrefix(parser);
  return readDeclarators(parser, first).map((declarator) => ({ kind: 'port', ...prefix, attributes, ...declarator }));
}

/** Undefined for a method of a class. */
export function readSubroutineHeader(parser: ExpressionParser): SubroutineHeader | undefined {
  const { stream } = parser;
  const keyword = stream.next();
  const kind = keyword.text === 'task' ? 'task' : 'function';
  const lifetime = stream.acceptOneOf(lifetimes);
  const nothing: DataType = { kind: 'keyword', keyword: 'void', packed: [], span: stream.spanOf(keyword) };
  const isNameNext =
    stream.atName() &&
    /^[(;]$/.test(stream.peek(1).text) &&
    !stream.at('type') &&
    !signings.has(stream.peek().text as 'signed');
  const implicit: DataType = { kind: 'implicit', packed: [], span: stream.spanOf(keyword) };
  const returnType = kind === 'task' ? nothing : isNameNext ? implicit : readOptionalType(parser);
  const name = stream.name();
  if (stream.at('::') || stream.at('.') || stream.at('#')) {
    stream.skipPast(';');
    return undefined;
  }
  const readPort = (previous: PortDeclaration | undefined): PortDeclaration =>
    readHeaderPort(parser, parser.attributes(), previous, 'input');
  const ports = stream.at('(') ? readList(stream, readPort) : [];
  stream.expectSemicolon();
  return { kind, name, lifetime, returnType, ports };
}
