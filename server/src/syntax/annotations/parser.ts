import { uniqueBy } from '../../base/collections.ts';
import { type Diagnostic, diagnostic } from '../../base/diagnostic.ts';
import type {
  Annotation,
  AnnotationArgument,
  AnnotationEntry,
  AnnotationKind,
  AnnotationValue,
  Identifier,
  RawText,
} from '../ast/index.ts';
import { ExpressionParser } from '../expression-parser.ts';
import { sliceRawText } from '../lexer.ts';

import { ParseError, TokenStream } from '../token-stream.ts';
import { annotationSchema, checkEntries, type KeyRules, unknownWord } from './schema.ts';

interface ModuleLine {
  readonly module: Identifier;
  readonly entries: readonly AnnotationEntry[];
  readonly start: number;
  readonly end: number;
}

class AnnotationParser extends ExpressionParser {
  readonly annotations: Annotation[] = [];
  readonly diagnostics: Diagnostic[] = [];

  constructor(
    raw: RawText,
    private readonly place: 'module' | 'sidecar',
  ) {
    super(new TokenStream(raw));
  }

  readAll(): void {
    const { stream } = this;
    while (!stream.isAtEnd) {
      if (this.guarded(() => this.block())) continue;
      while (!stream.isAtEnd && !stream.at('annotate')) stream.next();
    }
  }

  private guarded(read: () => void): boolean {
    try {
      read();
      return true;
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      const code = error.code === 'syntax-error' ? 'bad-annotation' : error.code;
      this.diagnostics.push(diagnostic(code, error.span, error.message));
      return false;
    }
  }

  private get atBlockEnd(): boolean {
    return this.stream.isAtEnd || this.stream.at('endannotate') || this.stream.at('annotate');
  }

  private block(): void {
    const { stream } = this;
    const errors = this.diagnostics.length;
    const first = stream.expect('annotate');
    const keyword = stream.identifier();
    if (!Object.hasOwn(annotationSchema, keyword.name)) {
      const { message, span } = unknownWord(keyword, 'kind of annotation', Object.keys(annotationSchema));
      throw new ParseError(message, span);
    }
    const kind = keyword.name as AnnotationKind;
    const { keys } = annotationSchema[kind];
    this.guarded(() => stream.expectSemicolon());
    const bodyStart = stream.peek(-1).end;
    const lines: ModuleLine[] = [];
    const entries: AnnotationEntry[] = [];
    while (!this.atBlockEnd) {
      const from = stream.position;
      const isRead = this.guarded(() => {
        if (stream.at('module')) lines.push(this.moduleLine());
        else if (keys) entries.push(this.entry(keys));
        else stream.next();
      });
      if (isRead) continue;
      stream.position = from;
      while (!this.atBlockEnd && !stream.accept(';')) stream.next();
    }
    const body = withoutLines(sliceRawText(stream.raw, bodyStart, stream.peek().start), bodyStart, lines);
    if (!stream.accept('endannotate')) this.complain(keyword, 'This block has no `endannotate`.');
    if (this.place === 'sidecar' && lines.length === 0 && errors === this.diagnostics.length) {
      this.complain(keyword, 'Outside a module, a block needs a line `module NAME;` that says where it applies.');
    }
    const isWellFormed = errors === this.diagnostics.length;

    for (const line of this.place === 'module' ? [undefined] : lines) {
      const all = [...(line?.entries ?? []), ...entries];
      const faults = isWellFormed && keys ? checkEntries(keyword, all, keys) : [];
      this.diagnostics.push(...faults);
      const hasErrors = !isWellFormed || faults.length > 0;
      this.annotations.push({
        kind,
        keyword,
        module: line?.module,
        entries: all,
        body,
        hasErrors,
        span: stream.spanFrom(first),
      });
    }
  }

  private complain({ span }: Identifier, message: string): void {
    this.diagnostics.push(diagnostic('bad-annotation', span, message));
  }

  private moduleLine(): ModuleLine {
    const { stream } = this;
    const first = stream.next();
    if (this.place === 'module') {
      const message = 'In a comment, a block applies to the module around it. Write `upperBound N;` for its bound.';
      throw new ParseError(message, stream.spanOf(first));
    }
    const entries = this.namedValues().map(
      ({ name, value, span }): AnnotationEntry => ({ form: 'value', key: name, value, span }),
    );
    const module = stream.name();
    stream.expectSemicolon();
    return { module, entries, start: first.start, end: stream.peek(-1).end };
  }

  private entry(keys: KeyRules): AnnotationEntry {
    const { stream } = this;
    const first = stream.peek();
    const key = stream.identifier();
    if (Object.hasOwn(keys, key.name) ? keys[key.name].isFlag : stream.at(';')) {
      stream.expectSemicolon();
      return { key, form: 'flag', span: stream.spanFrom(first) };
    }
    const isInstance = Object.hasOwn(keys, key.name) ? keys[key.name].arguments !== undefined : stream.at('(', '.');
    if (isInstance && !stream.at('(')) stream.fail('`(.valid(…), .ready(…))`');
    const rest = isInstance
      ? ({ form: 'instance', arguments: this.namedValues(), name: stream.identifier() } as const)
      : ({ form: 'value', value: this.value() } as const);
    stream.expectSemicolon();
    return { key, ...rest, span: stream.spanFrom(first) };
  }

  private value(): AnnotationValue {
    const first = this.stream.peek();
    return { expression: this.expression(), text: this.stream.textFrom(first).replace(/\s+/g, ' ') };
  }

  /** `(.name(value), …)`, if it is there. */
  private namedValues(): AnnotationArgument[] {
    const { stream } = this;
    if (!stream.accept('(') || stream.accept(')')) return [];
    const values = stream.commaSeparated((): AnnotationArgument => {
      const first = stream.expect('.');
      const name = stream.identifier();
      stream.expect('(');
      const value = this.value();
      stream.expect(')');
      return { name, value, span: stream.spanFrom(first) };
    });
    stream.expect(')');
    return values;
  }
}

function withoutLines(body: RawText, offset: number, lines: readonly ModuleLine[]): RawText {
  let { text } = body;
  for (const { start, end } of lines)
    text = text.slice(0, start - offset) + ' '.repeat(end - start) + text.slice(end - offset);
  return { ...body, text };
}

/** Reads the blocks of a comment or a sidecar. */
export function readAnnotations(
  raw: RawText,
  place: 'module' | 'sidecar',
): { annotations: Annotation[]; diagnostics: Diagnostic[] } {
  const parser = new AnnotationParser(raw, place);
  parser.readAll();
  // A block with several `module` lines is checked once for each.
  const diagnostics = uniqueBy(parser.diagnostics, ({ span, message }) => `${span.start} ${message}`);
  return { annotations: parser.annotations, diagnostics };
}
