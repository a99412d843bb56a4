import { type Connection, DocumentHighlightKind, type TextEdit } from 'vscode-languageserver/node';
import { definitionsAt, referencesAt, typeDefinitionsAt } from '../../navigation/references.ts';
import { renameAt, renameTargetAt } from '../../navigation/rename.ts';
import { uriOf } from '../convert.ts';
import { atPosition, locationIn, type NavigationHost, rangeIn } from './requests.ts';

/** Definition, references, highlights and rename. */
export function registerNames(connection: Connection, host: NavigationHost): void {
  connection.onDefinition(
    atPosition(host, ({ resolver, file, offset }) =>
      definitionsAt(resolver, file, offset).map((span) => locationIn(resolver, span)),
    ),
  );
  connection.onTypeDefinition(
    atPosition(host, ({ resolver, file, offset }) =>
      typeDefinitionsAt(resolver, file, offset).map((span) => locationIn(resolver, span)),
    ),
  );
  connection.onReferences(
    atPosition(host, ({ resolver, file, offset }, { context }) =>
      referencesAt(resolver, file, offset, 'workspace')
        .filter(({ isDeclaration }) => context.includeDeclaration || !isDeclaration)
        .map(({ span }) => locationIn(resolver, span)),
    ),
  );
  connection.onDocumentHighlight(
    atPosition(host, ({ resolver, file, offset }) =>
      referencesAt(resolver, file, offset, 'file').map(({ span, isWrite }) => ({
        range: rangeIn(resolver, span),
        kind: isWrite ? DocumentHighlightKind.Write : DocumentHighlightKind.Read,
      })),
    ),
  );
  connection.onPrepareRename(
    atPosition(host, ({ resolver, file, offset }) => {
      const target = renameTargetAt(resolver, file, offset);
      return target ? { range: rangeIn(resolver, target.span), placeholder: target.name } : null;
    }),
  );
  connection.onRenameRequest(
    atPosition(host, ({ resolver, file, offset }, { newName }) => {
      const changes: Record<string, TextEdit[]> = {};
      for (const { span, text } of renameAt(resolver, file, offset, newName)) {
        changes[uriOf(span.file)] ??= [];
        changes[uriOf(span.file)].push({ range: rangeIn(resolver, span), newText: text });
      }
      return { changes };
    }),
  );
}
