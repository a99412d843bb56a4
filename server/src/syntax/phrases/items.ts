import type {
  Argument,
  Attribute,
  Connection,
  GateInstance,
  GateType,
  Instance,
  Item,
  Located,
  ModportDeclaration,
  ModportPort,
  NetType,
} from '../ast/index.ts';
import type { ExpressionParser } from '../expression-parser.ts';
import { gateTypes, netTypes, words } from '../keywords.ts';
import { InvalidText, type TokenStream } from '../token-stream.ts';
import { afterDimensions, readDimensions } from '../type-parser.ts';
import { atTemporalDeclaration, readTemporalDeclaration } from './assertions.ts';
import { readDeclaration, readDelay, readNets, readStrength } from './declarations.ts';
import { readBodyPorts } from './headers.ts';

const modportDirections = words<ModportPort['direction']>('input output inout ref import export clocking');

/** Whether `module #(…) name (` or a primitive's `name (` comes next. */
function atInstance(stream: TokenStream): boolean {
  if (!stream.atName() || stream.at('let') || stream.at('type', '(') || stream.at('var')) return false;
  let ahead = 1;
  if (stream.peek(1).text === '(') return true;
  if (stream.peek(1).text === '#') {
    if (stream.peek(2).text !== '(') return true;
    ahead = stream.afterBrackets(2);
    if (stream.peek(ahead).text === '(') return true;
  }
  return stream.atName(ahead) && stream.peek(afterDimensions(stream, ahead + 1)).text === '(';
}

function readConnections(parser: ExpressionParser): Pick<Instance, 'connections' | 'wildcard'> {
  const { stream } = parser;
  const connections: Connection[] = [];
  let wildcard: Located | undefined;
  stream.expect('(');
  if (stream.accept(')')) return { connections };
  do {
    parser.attributes();
    const first = stream.peek();
    if (stream.accept('.', '*')) wildcard = { span: stream.spanFrom(first) };
    else if (stream.at('.') && /^[,)]$/.test(stream.peek(2).text)) {
      stream.next();
      const name = stream.identifier();
      connections.push({ name, value: { kind: 'name', ...name }, isImplicit: true, span: stream.spanFrom(first) });
    } else connections.push(parser.argument());
  } while (stream.accept(','));
  if (!stream.accept(')')) stream.fail('`,` or `)`');
  return { connections: withoutMixing(connections, wildcard !== undefined), wildcard };
}

/** Drops the empty entry after a last comma in a list by name, as other tools do. */
function withoutMixing<Entry extends Argument>(entries: readonly Entry[], isByName = false): readonly Entry[] {
  if (!isByName && entries.every(({ name }) => !name)) return entries;
  const positional = entries.find(({ name, value }) => !name && value);
  if (positional) throw new InvalidText('A list cannot mix entries by name and by position.', positional.span);
  return entries.filter(({ name }) => name);
}

function readInstances(parser: ExpressionParser, attributes: readonly Attribute[]): Instance[] {
  const { stream } = parser;
  const first = stream.peek();
  const module = stream.name();
  const strength = readStrength(stream);
  let parameters: readonly Argument[] = [];
  if (stream.accept('#')) {
    const value = stream.at('(') ? undefined : readDelay(parser);
    parameters = value ? [{ value, span: value.span }] : withoutMixing(parser.arguments());
  }
  const instances = stream.commaSeparated((): Instance => {
    const name = stream.at('(') ? undefined : stream.name();
    const dimensions = readDimensions(parser);
    return {
      kind: 'instance',
      module,
      parameters,
      name,
      dimensions,
      ...readConnections(parser),
      strength,
      attributes,
      span: stream.spanFrom(first),
    };
  });
  stream.expectSemicolon();
  return instances;
}

function readGates(parser: ExpressionParser): GateInstance[] {
  const { stream } = parser;
  const first = stream.next();
  const strength = readStrength(stream);
  if (stream.accept('#')) readDelay(parser);
  return terminatedList(stream, (): GateInstance => {
    const name = stream.at('(') ? undefined : stream.name();
    const dimensions = readDimensions(parser);
    stream.expect('(');
    const terminals = stream.commaSeparated(() => parser.expression());
    stream.expect(')');
    return {
      kind: 'gate',
      gate: first.text as GateType,
      name,
      dimensions,
      terminals,
      strength,
      span: stream.spanFrom(first),
    };
  });
}

function terminatedList<Element>(stream: TokenStream, read: () => Element): Element[] {
  const elements = stream.commaSeparated(read);
  stream.expectSemicolon();
  return elements;
}

function readAssignments(parser: ExpressionParser): Item[] {
  const { stream } = parser;
  const keyword = stream.next();
  const strength = readStrength(stream);
  if (stream.accept('#')) readDelay(parser);
  let isFirst = true;
  return terminatedList(stream, (): Item => {
    const first = isFirst ? keyword : stream.peek();
    isFirst = false;
    const target = parser.postfix();
    stream.expect('=');
    const value = keyword.text === 'defparam' ? parser.typicalValue() : parser.expression();
    const span = stream.spanFrom(first);
    return keyword.text === 'defparam'
      ? { kind: 'defparam', target, value, span }
      : { kind: 'continuous-assign', target, value, strength, span };
  });
}

function readModports(parser: ExpressionParser): ModportDeclaration[] {
  const { stream } = parser;
  const first = stream.next();
  return terminatedList(stream, (): ModportDeclaration => {
    const name = stream.name();
    let last: ModportPort['direction'] | undefined;
    stream.expect('(');
    const ports = stream.commaSeparated((): ModportPort => {
      parser.attributes();
      const start = stream.peek();
      const direction = stream.acceptOneOf(modportDirections) ?? last ?? stream.fail('a direction');
      last = direction;
      const isPrototype = stream.accept('function') || stream.accept('task');
      while (isPrototype && !stream.isAtEnd && !(stream.atName() && /^[(),]$/.test(stream.peek(1).text))) stream.next();
      const renamed = stream.at('.') ? parser.argument() : undefined;
      const port = renamed?.name ?? stream.name();
      if (isPrototype && stream.at('(')) stream.skipBrackets();
      return { direction, name: port, value: renamed?.value, span: stream.spanFrom(start) };
    });
    stream.expect(')');
    return { kind: 'modport', name, ports, span: stream.spanFrom(first) };
  });
}

function readBind(parser: ExpressionParser): Item {
  const { stream } = parser;
  const first = stream.next();
  const target = parser.postfix();
  const targetInstances = stream.accept(':') ? stream.commaSeparated(() => parser.postfix()) : [];
  return { kind: 'bind', target, targetInstances, instances: readInstances(parser, []), span: stream.spanFrom(first) };
}

function readAlias(parser: ExpressionParser): Item {
  const { stream } = parser;
  const first = stream.next();
  const nets = [parser.postfix()];
  while (stream.accept('=')) nets.push(parser.postfix());
  stream.expectSemicolon();
  return { kind: 'alias', nets, span: stream.spanFrom(first) };
}

function readElaborationTask(parser: ExpressionParser): Item {
  const call = parser.postfix();
  if (call.kind !== 'call') return parser.stream.fail('`(`');
  parser.stream.expectSemicolon();
  return { kind: 'elaboration-task', call, span: call.span };
}

/** Items that Weft does not model and that end at their `;`. */
function readUnmodelled(stream: TokenStream): Item[] | undefined {
  const from = stream.position;
  const { text } = stream.peek();
  const following = stream.peek(1);
  const isForeign = (text === 'import' || text === 'export') && following.kind === 'string';
  const isTimeUnit = (text === 'timeunit' || text === 'timeprecision') && following.kind === 'number';
  const isPackagedChecker = following.text === '::' && stream.atName(3) && stream.peek(4).text === '(';
  const isDeclaration =
    /^(?:extern|nettype|interconnect)$/.test(text) && !(atInstance(stream) && text === 'interconnect');
  if (!isForeign && !isTimeUnit && !isDeclaration && !isPackagedChecker) return undefined;
  stream.skipPast(';');
  if (isTimeUnit) return [];
  if (isPackagedChecker) return [stream.unsupported('instance of a checker from a package', from)];
  return [
    {
      ...stream.unsupported(isForeign ? 'DPI declaration' : `\`${text}\` declaration`, from),
      isInert: text !== 'interconnect',
    },
  ];
}

/** An item that holds no statements and no other items. */
export function readSimpleItem(parser: ExpressionParser, attributes: readonly Attribute[]): Item[] {
  const { stream } = parser;
  const first = stream.peek();
  const { text } = first;
  if (stream.accept(';')) return [];
  if (netTypes.has(text as NetType)) return readNets(parser, attributes);
  if (text === 'assign' || text === 'defparam') return readAssignments(parser);
  if (gateTypes.has(text as GateType)) return readGates(parser);
  if (stream.accept('genvar'))
    return terminatedList(stream, () => ({ kind: 'genvar', name: stream.name(), span: stream.spanFrom(first) }));
  if (text === 'modport') return readModports(parser);
  if (text === 'bind') return [readBind(parser)];
  if (text === 'alias') return [readAlias(parser)];
  if (first.kind === 'system' && text !== '$unit') return [readElaborationTask(parser)];
  if (atTemporalDeclaration(stream)) return [readTemporalDeclaration(stream)];
  const items =
    readUnmodelled(stream) ??
    (atInstance(stream)
      ? readInstances(parser, attributes)
      : (readBodyPorts(parser, attributes) ?? readDeclaration(parser, attributes)));
  if (items) return items;
  const isAssignment = stream.atName() && /^<?=$/.test(stream.peek(afterDimensions(stream, 1)).text);
  const message = isAssignment
    ? 'An assignment needs `assign`, or an `always` block around it.'
    : `Expected a declaration, an instance, \`assign\` or \`always\`, found ${first.kind === 'end' ? 'the end' : `\`${text}\``}.`;
  throw new InvalidText(message, stream.spanOf(first));
}
