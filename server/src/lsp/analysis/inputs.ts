import type { Location } from 'vscode-languageserver/node';
import { SourceText, type Span } from '../../base/source.ts';
import { rangeOf, uriOf } from '../convert.ts';

/** Undefined for a file that can't be read. */
export type SourceLookup = (file: string) => SourceText | undefined;

/** The same line in the new text: where it was, counted from either end, or else the only one like it. */
function followLine(before: SourceText, after: SourceText, line: number): number | undefined {
  const text = before.lineText(line);
  const fromEnd = line + after.lineCount - before.lineCount;
  const start = before.offsetAt({ line, character: 0 });
  if (after.text.startsWith(before.text.slice(0, start)) && after.lineText(line) === text) return line;
  if (after.text.endsWith(before.text.slice(start))) return fromEnd;
  const alike = Array.from({ length: after.lineCount }, (_, other) => other).filter(
    (other) => after.lineText(other) === text,
  );
  if (alike.length === 1) return alike[0];
  return after.lineCount === before.lineCount ? line : undefined;
}

/**
 * The text that a result was computed from. The result is current exactly while all of it is what the editor has, so
 * undoing an edit brings a verdict back.
 */
export class Inputs {
  private readonly sources = new Map<string, SourceText>();
  private isWithdrawn = false;

  constructor(
    texts: ReadonlyMap<string, string>,
    private readonly currentSource: SourceLookup,
    /** The same texts make another design once a macro is set, or a name resolves to another file. */
    private readonly isSetupSame: () => boolean = () => true,
  ) {
    for (const [file, text] of texts) {
      const current = currentSource(file);
      this.sources.set(file, current?.text === text ? current : new SourceText(file, text));
    }
  }

  get isCurrent(): boolean {
    if (this.isWithdrawn || !this.isSetupSame()) return false;
    for (const [file, source] of this.sources) if (this.currentSource(file)?.text !== source.text) return false;
    return true;
  }

  withdraw(): void {
    this.isWithdrawn = true;
  }

  /** Where a span of the analysed text is now, if it can still be told. */
  locate(span: Span): Location | undefined {
    const after = this.currentSource(span.file);
    const before = this.sources.get(span.file);
    if (!before || !after) return undefined;
    const { start, end } = rangeOf(before, span);
    const line = before.text === after.text ? start.line : followLine(before, after, start.line);
    if (line === undefined) return undefined;
    return {
      uri: uriOf(span.file),
      range: { start: { ...start, line }, end: { ...end, line: end.line + line - start.line } },
    };
  }
}

export interface Computed<Result> {
  readonly result: Result;
  readonly inputs: Inputs;
}
