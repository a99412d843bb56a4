import type { Connection, ServerCapabilities } from 'vscode-languageserver/node';
import type { Span } from '../../base/source.ts';
import { hoverTextAt } from '../../navigation/hover.ts';
import { Resolver } from '../../navigation/resolver.ts';
import { codeBlock, prose } from '../markdown.ts';
import { tokenModifiers, tokenTypes } from './kinds.ts';
import { registerNames } from './names.ts';
import type { NavigationHost } from './requests.ts';
import { registerStructure } from './structure.ts';
import { registerTyping } from './typing.ts';

export { inactiveRegions } from '../../navigation/macros.ts';
export type { NavigationHost };

export const navigationCapabilities: ServerCapabilities = {
  definitionProvider: true,
  typeDefinitionProvider: true,
  referencesProvider: true,
  documentHighlightProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  workspaceSymbolProvider: true,
  foldingRangeProvider: true,
  completionProvider: { triggerCharacters: ['.', '`', ':', '$'] },
  signatureHelpProvider: { triggerCharacters: ['(', ','] },
  inlayHintProvider: true,
  semanticTokensProvider: { legend: { tokenTypes: [...tokenTypes], tokenModifiers: [...tokenModifiers] }, full: true },
};

/** Every request of `navigationCapabilities`. */
export function registerNavigation(connection: Connection, host: NavigationHost): void {
  for (const register of [registerNames, registerTyping, registerStructure]) register(connection, host);
}

/** The part of a hover that needs no analysis. */
export function hoverAt(
  host: NavigationHost,
  file: string,
  offset: number,
): { markdown: string; span: Span; declaration?: Span } | undefined {
  const hover = hoverTextAt(new Resolver(host.workspaceOf(file)), file, offset, host.parametersOf);
  if (!hover) return undefined;
  const { code, notes, span, declaration } = hover;
  const parts = [code.length > 0 ? codeBlock(code) : '', ...notes.map(prose)];
  return { markdown: parts.filter(Boolean).join('\n\n'), span, declaration };
}
