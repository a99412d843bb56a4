import { type CodeAction, CodeActionKind, type Range, type WorkspaceEdit } from 'vscode-languageserver/node';
import { groupBy } from '../../base/collections.ts';
import type { Fix } from '../../base/diagnostic.ts';
import { SourceText } from '../../base/source.ts';
import { fileOf, rangeOf, uriOf } from '../convert.ts';
import type { Context } from './context.ts';
import { currentDiagnostics, toProtocol } from './diagnostics.ts';
import { lensesOf } from './lenses.ts';

/** An edit of a file that does not exist, such as a new sidecar, creates it. */
function editOf({ projects }: Context, fix: Fix): WorkspaceEdit {
  const files = [...groupBy(fix.edits, ({ span }) => span.file)].map(([file, edits]) => {
    const existing = projects.source(file);
    const source = existing ?? new SourceText(file, '');
    const lineEnding = source.text.includes('\r\n') ? '\r\n' : '\n';
    const converted = edits.map(({ span, text }) => ({
      range: rangeOf(source, span),
      newText: text.replace(/\r?\n/g, lineEnding),
    }));
    return { uri: uriOf(file), isNew: !existing, edits: converted };
  });
  if (!files.some(({ isNew }) => isNew))
    return { changes: Object.fromEntries(files.map(({ uri, edits }) => [uri, edits])) };
  const documentChanges = files.flatMap(({ uri, isNew, edits }) => [
    ...(isNew ? [{ kind: 'create', uri } as const] : []),
    { textDocument: { uri, version: null }, edits },
  ]);
  return { documentChanges };
}

function sharesLine(a: Range, b: Range): boolean {
  return a.start.line <= b.end.line && b.start.line <= a.end.line;
}

export function registerCodeActions(context: Context): void {
  context.connection.onCodeAction(({ textDocument, range }): CodeAction[] => {
    const file = fileOf(textDocument.uri);
    const fixable = (currentDiagnostics(context).get(file) ?? []).filter(({ fixes }) => fixes);
    const fixes = fixable.flatMap((diagnostic) => {
      const shown = toProtocol(context, diagnostic);
      return (sharesLine(shown.range, range) ? (diagnostic.fixes ?? []) : []).map((fix) => {
        return { title: fix.title, kind: CodeActionKind.QuickFix, diagnostics: [shown], edit: editOf(context, fix) };
      });
    });
    // Not every editor has lenses, but all have code actions.
    const lenses = context.hasViewer ? [] : lensesOf(context, file).filter((lens) => sharesLine(lens.range, range));
    return [...fixes, ...lenses.flatMap(({ command }) => (command ? { title: command.title, command } : []))];
  });
}
