import { remember } from '../../base/collections.ts';
import { type Diagnostic, type DiagnosticCode, diagnostic } from '../../base/diagnostic.ts';
import type { SourceText, Span } from '../../base/source.ts';

const WAIVER = /(?:\/\/|\/\*)\s*weft-waive[ \t]+([a-z-]+(?:[ \t]*,[ \t]*[a-z-]+)*)/;
const COMMENT_LINE = /^\s*(?:\/\/|\/\*.*\*\/\s*$)/;

/** A waiver for a finding also covers the suspicion of it. */
const WAIVED_AS: Partial<Record<DiagnosticCode, DiagnosticCode>> = {
  'undecided-cycle': 'unsafe-cycle',
  'undecided-conflict': 'driver-conflict',
};

/** `// weft-waive CODE: reason`, at the end of a line or among the comment lines directly above it. */
export class Waivers {
  private readonly sources: Map<string, SourceText> = new Map();

  constructor(private readonly read: (file: string) => SourceText) {}

  /** A hint if one of the places has a waiver, and otherwise the finding with a fix that adds one. */
  apply(finding: Diagnostic, otherPlaces: readonly Span[] = []): Diagnostic {
    const code = WAIVED_AS[finding.code] ?? finding.code;
    const { span, message, related } = finding;
    if ([span, ...otherPlaces].some((place) => this.isWaived(code, place))) {
      return diagnostic('waived', span, `Waived: ${message}`, { related });
    }
    const source = this.source(span.file);
    const { line } = source.positionAt(span.start);
    const start = source.offsetAt({ line, character: 0 });
    const indent = /^[ \t]*/.exec(source.lineText(line))?.[0] ?? '';
    const text = `${indent}// weft-waive ${code}: deliberate${/\r\n?|\n/.exec(source.text)?.[0] ?? '\n'}`;
    const edit = { span: { file: span.file, start, end: start }, text };
    return { ...finding, fixes: [{ title: `Waive ${code} here`, edits: [edit] }] };
  }

  private source(file: string): SourceText {
    return remember(this.sources, file, () => this.read(file));
  }

  private isWaived(code: DiagnosticCode, span: Span): boolean {
    const source = this.source(span.file);
    const own = source.positionAt(span.start).line;
    for (let line = own; line >= 0 && (line === own || COMMENT_LINE.test(source.lineText(line))); line--) {
      const codes = WAIVER.exec(source.lineText(line))?.[1].split(',');
      if (codes?.some((each) => each.trim() === code)) return true;
    }
    return false;
  }
}
