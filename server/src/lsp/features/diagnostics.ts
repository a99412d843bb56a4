import { DiagnosticSeverity, type Diagnostic as ProtocolDiagnostic } from 'vscode-languageserver/node';
import { groupBy, uniqueBy } from '../../base/collections.ts';
import type { Diagnostic, Severity } from '../../base/diagnostic.ts';
import type { Span } from '../../base/source.ts';
import { foldDeadlocks } from '../analysis/deadlocks.ts';
import { rangeOf, uriOf } from '../convert.ts';
import type { Context } from './context.ts';

const severities: Record<Severity, DiagnosticSeverity> = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

const nowhere = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };

/** VS Code does not wrap a message in its Problems view or under the line. */
function oneSentencePerLine(message: string): string {
  return message.replace(/(`[^`]*`)|(?<=\.) (?=[A-Z`])/g, (_, name) => name ?? '\n');
}

/** By file. All are of the text as it is now: syntax is judged anew, and results of other text are left out. */
export function currentDiagnostics({ projects, analyses }: Context): Map<string, Diagnostic[]> {
  const analysed = [...analyses.tops.values()].flatMap((top) =>
    foldDeadlocks(top.diagnostics().flatMap(({ result }) => result)),
  );
  const all = [...projects.diagnostics(), ...analysed];
  const distinct = uniqueBy(all, ({ span, code, message }) => [span.file, span.start, code, message].join('\n'));
  return groupBy(distinct, ({ span }) => span.file);
}

export function toProtocol(
  { projects, hasViewer }: Context,
  { span, severity, code, message, related }: Diagnostic,
): ProtocolDiagnostic {
  const place = (at: Span): ProtocolDiagnostic['range'] => {
    const source = projects.source(at.file);
    return source ? rangeOf(source, at) : nowhere;
  };
  const relatedInformation = related?.map((step) => {
    return { location: { uri: uriOf(step.span.file), range: place(step.span) }, message: step.message };
  });
  return {
    range: place(span),
    severity: severities[severity],
    code,
    source: 'weft',
    message: hasViewer ? oneSentencePerLine(message) : message,
    relatedInformation,
  };
}

/** Sends the diagnostics of the files in which they changed. */
export class DiagnosticPublisher {
  private sent = new Map<string, string>();

  constructor(
    private readonly context: Context,
    private readonly openDocument: (file: string) => { readonly uri: string; readonly version: number } | undefined,
  ) {}

  publish(): void {
    const byFile = currentDiagnostics(this.context);
    const sent = new Map<string, string>();
    for (const file of new Set([...this.sent.keys(), ...byFile.keys(), ...this.context.projects.overlays.keys()])) {
      const diagnostics = (byFile.get(file) ?? []).map((entry) => toProtocol(this.context, entry));
      const document = this.openDocument(file);
      const message = { uri: document?.uri ?? uriOf(file), version: document?.version, diagnostics };
      const text = JSON.stringify(message);
      if (text !== this.sent.get(file)) void this.context.connection.sendDiagnostics(message);
      if (diagnostics.length > 0 || document) sent.set(file, text);
    }
    this.sent = sent;
  }
}
