import { diagnostic } from '../../base/diagnostic.ts';
import { readAnnotations } from '../annotations/parser.ts';
import type {
  Annotation,
  Attribute,
  GenerateBlock,
  GenerateIf,
  Item,
  ModuleDeclaration,
  PortDeclaration,
  Process,
} from '../ast/index.ts';
import { words } from '../keywords.ts';
import type { Token } from '../lexer.ts';
import { atAssertion } from '../phrases/assertions.ts';
import {
  type DefinitionKind,
  definitionAhead,
  readDefinitionHeader,
  readSubroutineHeader,
} from '../phrases/headers.ts';
import { readSimpleItem } from '../phrases/items.ts';
import { readPrimitive } from '../phrases/primitives.ts';
import { readGenerateForHead, readLabel } from '../phrases/statements.ts';
import { InvalidText } from '../token-stream.ts';
import { isNamed } from '../walk.ts';
import type { Reader } from './reader.ts';
import { readAssertion, readBody, readCaseArms, readStatement } from './statements.ts';

const processKeywords = words<Process['keyword']>('always always_comb always_ff always_latch initial final');
const definitionEnds = words('endmodule endinterface endpackage endprogram endchecker');
const designOnly = words<Item['kind']>(`
  continuous-assign process instance gate defparam alias port modport genvar
  generate-block generate-if generate-case generate-for immediate-assertion concurrent-assertion`);

/** Where items stand. */
export interface Container {
  readonly kind: DefinitionKind | 'file' | 'generate';
  /** Collects those of the comments in it. */
  readonly annotations: Annotation[];
}

const generateContainer: Container = { kind: 'generate', annotations: [] };

/** Up to `closer` or the end of the definition, which it leaves. */
export function readItems(reader: Reader, container: Container, closer?: string): Item[] {
  const { stream } = reader;
  const items: Item[] = [];
  for (;;) {
    readComments(reader, container, items);
    const { text, kind } = stream.peek();
    const endsDefinition = definitionEnds.has(text) || (text === 'endgenerate' && closer === 'end');
    if (kind === 'end' || text === closer || (endsDefinition && container.kind !== 'file')) return items;
    for (const item of readItem(reader, container)) items.push(item);
  }
}

function readComments(reader: Reader, container: Container, items: Item[]): void {
  const isInModule = container.kind !== 'file' && container.kind !== 'package';
  for (const { kind, raw } of reader.takeComments()) {
    if (kind === 'psl' && isInModule) items.push({ kind: 'psl', raw, span: raw.span });
    else if (kind === 'psl') {
      const message = 'This PSL is outside any module, so it is not checked. Move it into its module.';
      reader.diagnostics.push(diagnostic('skipped-assertion', raw.span, message));
    } else if (container.kind === 'generate' || container.kind === 'package') {
      const place = container.kind === 'package' ? 'package' : 'generate block';
      const message = `An annotation speaks of a whole module. Move it out of this ${place}.`;
      reader.diagnostics.push(diagnostic('bad-annotation', raw.span, message));
      reader.errorCount++;
    } else {
      const { annotations, diagnostics } = readAnnotations(raw, isInModule ? 'module' : 'sidecar');
      container.annotations.push(...annotations);
      reader.diagnostics.push(...diagnostics);
    }
  }
}

function readItem(reader: Reader, container: Container): readonly Item[] {
  const { stream } = reader;
  const errors = reader.errorCount;
  const read = reader.attempt(() => stream.nested(() => readAnyItem(reader, container, reader.attributes())));
  const items = Array.isArray(read) ? read : read.isBroken ? [] : [read];
  const misplaced =
    container.kind === 'file' || container.kind === 'package'
      ? items.find(({ kind }) => designOnly.has(kind))
      : undefined;
  if (misplaced) reader.report(new InvalidText('This can only stand inside a module.', misplaced.span));
  if (errors === reader.errorCount) reader.isRecovering = false;
  return misplaced ? [] : items;
}

function readAnyItem(reader: Reader, container: Container, attributes: readonly Attribute[]): Item[] {
  const { stream } = reader;
  const first = stream.peek();
  const { text } = first;
  const definition = definitionAhead(stream);
  if (definition) return readDefinition(reader, definition, attributes);
  if (text === 'primitive') return [readPrimitive(reader)];
  if (text === 'function' || text === 'task') return [readSubroutine(reader)];
  if (processKeywords.has(text as 'always') && !(text === 'final' && stream.peek(2).text === '(' && stream.atName(1))) {
    const keyword = stream.next().text as Process['keyword'];
    return [{ kind: 'process', keyword, body: readStatement(reader), span: stream.spanFrom(first) }];
  }
  if (stream.accept('generate')) {
    const items = readItems(reader, container, 'endgenerate');
    reader.close(first, 'endgenerate');
    return items;
  }
  if (text === 'begin' || (stream.peek(1).text === ':' && stream.peek(2).text === 'begin'))
    return [readGenerateBlock(reader)];
  const label = readLabel(stream);
  if (atAssertion(stream)) return [readAssertion(reader, first, label)];
  if (label) stream.fail('an assertion or `begin` after this label');
  return readGenerateConstruct(reader) ?? readInert(reader) ?? readSimpleItem(reader, attributes);
}

function readDefinition(reader: Reader, kind: DefinitionKind, attributes: readonly Attribute[]): Item[] {
  const { stream } = reader;
  const first = stream.peek();
  reader.isRecovering = false;
  const errors = reader.errorCount;
  const header = readDefinitionHeader(reader, (error) => reader.report(error));
  const annotations: Annotation[] = [];
  const inside = reader.withinLimits(`end${kind}`, () => readItems(reader, { kind, annotations }));
  // Without its end, the definitions that seem to be nested in it are those that follow it.
  const following = stream.at(`end${kind}`) ? [] : inside.filter(isNamed);
  const items = following.length > 0 ? inside.filter((item) => !isNamed(item)) : inside;
  const endLabel = reader.close(first, `end${kind}`, header.name);
  const span = stream.spanFrom(first);
  const hasErrors = errors !== reader.errorCount || reader.isDamaged(first.start, stream.peek(-1).end - 1);
  if (kind === 'package') return [{ kind, name: header.name, items, endLabel, hasErrors, span }, ...following];
  const defaultNetType = netTypeAt(reader, first);
  return [{ kind, ...header, items, annotations, attributes, defaultNetType, endLabel, hasErrors, span }, ...following];
}

function netTypeAt({ preprocessed }: Reader, { start }: Token): ModuleDeclaration['defaultNetType'] {
  return preprocessed.netTypeChanges.findLast(({ at }) => at <= start)?.netType ?? 'wire';
}

function readSubroutine(reader: Reader): Item {
  const { stream } = reader;
  const from = stream.position;
  const first = stream.peek();
  const header = readSubroutineHeader(reader);
  if (!header) {
    stream.skipPast(`end${first.text}`);
    stream.label();
    return { ...stream.unsupported('class method', from), isInert: true };
  }
  const ports: PortDeclaration[] = [...header.ports];
  const { declarations, statements } = readBody(reader, ports);
  const endLabel = reader.close(first, `end${first.text}`, header.name);
  return { ...header, ports, declarations, body: statements, endLabel, span: stream.spanFrom(first) };
}

function readGenerateBlock(reader: Reader): GenerateBlock {
  const { stream } = reader;
  const first = stream.peek();
  const label = stream.peek(2).text === 'begin' ? readLabel(stream) : undefined;
  const opening = stream.peek();
  if (!stream.accept('begin')) {
    if (/^end/.test(opening.text) && !stream.atName()) stream.fail('an item or `begin`');
    const items = readItem(reader, generateContainer);
    return { kind: 'generate-block', hasBegin: false, items, span: stream.spanFrom(first) };
  }
  const name = stream.label() ?? label;
  const items = readItems(reader, generateContainer, 'end');
  const endLabel = reader.close(opening, 'end', name);
  return { kind: 'generate-block', name, hasBegin: true, items, endLabel, span: stream.spanFrom(first) };
}

function readGenerateConstruct(reader: Reader): Item[] | undefined {
  const { stream } = reader;
  const first = stream.peek();
  if (stream.at('for')) {
    const head = readGenerateForHead(reader);
    return [{ kind: 'generate-for', ...head, body: readGenerateBlock(reader), span: stream.spanFrom(first) }];
  }
  if (stream.accept('case')) {
    const subject = reader.parenthesized();
    const arms = readCaseArms(reader, first, () => readGenerateBlock(reader));
    return [{ kind: 'generate-case', subject, arms, span: stream.spanFrom(first) }];
  }
  if (!stream.accept('if')) return undefined;
  const condition = reader.parenthesized();
  const whenTrue = readGenerateBlock(reader);
  const whenFalse: GenerateIf['whenFalse'] = stream.accept('else') ? readGenerateBlock(reader) : undefined;
  return [{ kind: 'generate-if', condition, whenTrue, whenFalse, span: stream.spanFrom(first) }];
}

/** Classes and the like, which can neither drive a signal nor state a goal. */
function readInert(reader: Reader): Item[] | undefined {
  const { stream } = reader;
  const { text } = stream.peek();
  if (text === 'specify') {
    stream.asides.push(reader.skipInert('`specify` block', () => stream.skipPast('endspecify')).raw);
    return [];
  }
  if (stream.at('static', 'constraint') || (text === 'constraint' && stream.peek(2).text === '::')) {
    const skip = (): void => {
      while (!stream.at('{') && !stream.isAtEnd) stream.next();
      stream.skipBrackets();
    };
    return [reader.skipInert('constraint', skip)];
  }
  // A configuration has no effect unless a tool is asked to elaborate it, which Weft never is.
  if (text === 'config' && stream.peek(2).text === ';' && /^(?:design|localparam)$/.test(stream.peek(3).text)) {
    return [reader.skipInert('configuration', () => skipNested(reader, 'config', 'endconfig'))];
  }
  if (text === 'covergroup' && stream.atName(1)) {
    return [reader.skipInert('covergroup', () => skipNested(reader, 'covergroup', 'endgroup'))];
  }
  const isClass =
    text === 'class' ? stream.atName(1) : stream.at('virtual', 'class') || stream.at('interface', 'class');
  return isClass ? [reader.skipInert('class declaration', () => skipNested(reader, 'class', 'endclass'))] : undefined;
}

function skipNested({ stream }: Reader, opener: string, closer: string): void {
  for (let open = 0; ; ) {
    if (stream.isAtEnd || stream.at('endmodule')) stream.fail(`\`${closer}\``);
    if (stream.at('typedef')) stream.skipPast(';');
    else if (stream.accept(opener)) open++;
    else if (stream.next().text === closer && --open === 0) break;
  }
  stream.label();
}
