import {
  type CompletionItem,
  type Connection,
  InlayHintKind,
  InsertTextFormat,
  type Range,
  type SignatureHelp,
} from 'vscode-languageserver/node';
import { completionsAt, type Suggestion } from '../../navigation/completion.ts';
import { declarationText } from '../../navigation/describe.ts';
import { argumentHints, type Signature, signatureAt } from '../../navigation/signatures.ts';
import { appearances } from './kinds.ts';
import { atPosition, inDocument, type NavigationHost } from './requests.ts';

function insertionOf({ label, template }: Suggestion, hasSnippets: boolean): { text: string; isSnippet: boolean } {
  if (!template || !hasSnippets) return { text: template?.flat().join('') ?? label, isSnippet: false };
  const escaped = (text: string): string => text.replace(/[$}\\]/g, '\\$&');
  let place = 0;
  const text = template
    .map((part) => (typeof part === 'string' ? escaped(part) : `\${${++place}:${escaped(part[0])}}`))
    .join('');
  return { text, isSnippet: true };
}

function completionItem(suggestion: Suggestion, index: number, range: Range, hasSnippets: boolean): CompletionItem {
  const { text, isSnippet } = insertionOf(suggestion, hasSnippets);
  return {
    label: suggestion.label,
    kind: appearances[suggestion.kind].completion,
    detail: suggestion.detail,
    // Ports keep their order, and near names come before far ones.
    sortText: String(index).padStart(6, '0'),
    textEdit: { range, newText: text },
    insertTextFormat: isSnippet ? InsertTextFormat.Snippet : InsertTextFormat.PlainText,
  };
}

function signatureHelp({ head, parameters, active }: Signature): SignatureHelp {
  let start = head.length + 1;
  const places = parameters.map((text) => {
    const label: [number, number] = [start, start + text.length];
    start += text.length + 2;
    return { label };
  });
  const signatures = [{ label: `${head}(${parameters.join(', ')})`, parameters: places }];
  return { signatures, activeSignature: 0, activeParameter: active < 0 ? parameters.length : active };
}

/** Completion, signature help and the names of positional arguments. */
export function registerTyping(connection: Connection, host: NavigationHost): void {
  connection.onCompletion(
    atPosition(host, ({ resolver, source, file, offset }, { context }) => {
      // A lone `:` is part of a range or a label.
      if (context?.triggerCharacter === ':' && source.text[offset - 2] !== ':') return null;
      const { suggestions, prefixLength, isIncomplete } = completionsAt(resolver, file, offset);
      const range = { start: source.positionAt(offset - prefixLength), end: source.positionAt(offset) };
      const hasSnippets = host.hasSnippets?.() ?? false;
      return {
        isIncomplete,
        items: suggestions.map((suggestion, index) => completionItem(suggestion, index, range, hasSnippets)),
      };
    }),
  );
  connection.onSignatureHelp(
    atPosition(host, ({ resolver, file, offset }) => {
      const signature = signatureAt(resolver, file, offset);
      return signature ? signatureHelp(signature) : null;
    }),
  );
  connection.languages.inlayHint.on(
    inDocument(host, ({ resolver, source, file }, { range }) =>
      argumentHints(resolver, { file, start: source.offsetAt(range.start), end: source.offsetAt(range.end) }).map(
        ({ offset, formal }) => ({
          position: source.positionAt(offset),
          label: `${formal.name.name}:`,
          tooltip: declarationText(resolver.workspace, formal),
          kind: InlayHintKind.Parameter,
          paddingRight: true,
        }),
      ),
    ),
  );
}
