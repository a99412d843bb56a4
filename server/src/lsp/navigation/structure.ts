import {
  type Connection,
  type DocumentSymbol,
  type SemanticTokens,
  SemanticTokensBuilder,
} from 'vscode-languageserver/node';
import { declarationText } from '../../navigation/describe.ts';
import { foldsOf } from '../../navigation/folding.ts';
import { preprocessedFor } from '../../navigation/macros.ts';
import { Resolver } from '../../navigation/resolver.ts';
import { classifyNames, type OutlineEntry, outlineOfFile, searchSymbols } from '../../navigation/symbols.ts';
import { appearances, tokenTypes } from './kinds.ts';
import { type DocumentRequest, inDocument, locationIn, type NavigationHost, rangeIn } from './requests.ts';

function documentSymbol(resolver: Resolver, { entity, children }: OutlineEntry): DocumentSymbol {
  const { name, span, kind } = entity;
  // Editors reject a symbol whose name lies outside its range, which a macro can bring about.
  const holdsName = span.file === name.span.file && span.start <= name.span.start && name.span.end <= span.end;
  return {
    name: name.name,
    detail:
      entity.node?.kind === 'instance'
        ? entity.node.module.name
        : children.length > 0
          ? kind
          : declarationText(resolver.workspace, entity),
    kind: appearances[kind].symbol,
    range: rangeIn(resolver, holdsName ? span : name.span),
    selectionRange: rangeIn(resolver, name.span),
    children: children.map((child) => documentSymbol(resolver, child)),
  };
}

function documentSymbols({ resolver, file }: DocumentRequest): DocumentSymbol[] {
  const macros = preprocessedFor(resolver.workspace, file).definitions.flatMap(({ name, span }) => {
    const range = span?.file === file ? rangeIn(resolver, span) : undefined;
    return range ? [{ name, detail: 'macro', kind: appearances.macro.symbol, range, selectionRange: range }] : [];
  });
  return [...macros, ...outlineOfFile(resolver, file).map((entry) => documentSymbol(resolver, entry))];
}

function semanticTokens({ resolver, source, file }: DocumentRequest): SemanticTokens {
  const builder = new SemanticTokensBuilder();
  for (const { span, kind, isDeclaration } of classifyNames(resolver, file)) {
    const { line, character } = source.positionAt(span.start);
    const modifiers = Number(isDeclaration) | (kind === 'parameter' || kind === 'genvar' ? 2 : 0);
    builder.push(line, character, span.end - span.start, tokenTypes.indexOf(appearances[kind].token), modifiers);
  }
  return builder.build();
}

/** Outlines, the search for symbols, folding and colours. */
export function registerStructure(connection: Connection, host: NavigationHost): void {
  connection.onDocumentSymbol(inDocument(host, documentSymbols));
  connection.onWorkspaceSymbol(({ query }) =>
    host.workspaces().flatMap((workspace) => {
      const resolver = new Resolver(workspace);
      return searchSymbols(resolver, query).map(({ name, kind, span, container }) => ({
        name,
        kind: appearances[kind].symbol,
        location: locationIn(resolver, span),
        containerName: container,
      }));
    }),
  );
  connection.onFoldingRanges(
    inDocument(host, ({ source }) =>
      foldsOf(source).map(({ firstLine, lastLine, kind }) => ({ startLine: firstLine, endLine: lastLine, kind })),
    ),
  );
  const tokensOf = inDocument(host, semanticTokens);
  connection.languages.semanticTokens.on((parameters) => tokensOf(parameters) ?? { data: [] });
}
