import { CompletionItemKind, SymbolKind } from 'vscode-languageserver/node';
import type { Suggestion } from '../../navigation/completion.ts';

export const tokenTypes = [
  'namespace',
  'class',
  'interface',
  'type',
  'parameter',
  'variable',
  'property',
  'enumMember',
  'function',
  'macro',
  'label',
] as const;
export const tokenModifiers = ['declaration', 'readonly'] as const;

interface Appearance {
  readonly symbol: SymbolKind;
  readonly completion: CompletionItemKind;
  readonly token: (typeof tokenTypes)[number];
}

function appearance(
  name: keyof typeof SymbolKind & keyof typeof CompletionItemKind,
  token: Appearance['token'],
): Appearance {
  return { symbol: SymbolKind[name] as SymbolKind, completion: CompletionItemKind[name] as CompletionItemKind, token };
}

const definition = appearance('Module', 'class');
const signal = appearance('Variable', 'variable');
const constant = appearance('Constant', 'variable');
const subroutine = appearance('Function', 'function');
const label: Appearance = { symbol: SymbolKind.Namespace, completion: CompletionItemKind.Reference, token: 'label' };

/** How each kind of name shows in outlines, in completion lists and in colour. */
export const appearances: Readonly<Record<Suggestion['kind'], Appearance>> = {
  module: definition,
  program: definition,
  checker: definition,
  primitive: definition,
  interface: appearance('Interface', 'interface'),
  modport: appearance('Interface', 'interface'),
  package: { symbol: SymbolKind.Package, completion: CompletionItemKind.Module, token: 'namespace' },
  port: appearance('Property', 'parameter'),
  net: signal,
  variable: signal,
  instance: { ...signal, symbol: SymbolKind.Object },
  parameter: constant,
  genvar: constant,
  type: appearance('Struct', 'type'),
  field: appearance('Field', 'property'),
  'enum member': appearance('EnumMember', 'enumMember'),
  function: subroutine,
  task: subroutine,
  property: appearance('Event', 'function'),
  block: label,
  label,
  macro: appearance('Constant', 'macro'),
  key: appearance('Property', 'property'),
  keyword: { ...label, completion: CompletionItemKind.Keyword },
};
