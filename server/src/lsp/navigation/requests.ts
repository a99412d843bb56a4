import {
  type Location,
  LSPErrorCodes,
  type Range,
  ResponseError,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from 'vscode-languageserver/node';
import { InputError } from '../../base/diagnostic.ts';
import { SourceText, type Span } from '../../base/source.ts';
import type { InstanceChooser } from '../../navigation/elaborated.ts';
import { Resolver } from '../../navigation/resolver.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import { fileOf, rangeOf, uriOf } from '../convert.ts';

/** What navigation needs from the rest of the server. */
export interface NavigationHost {
  /** With the editor's buffers in place. */
  workspaceOf(file: string): Workspace;
  workspaces(): readonly Workspace[];
  parametersOf: InstanceChooser;
  /** Whether the editor fills in the places of a snippet. */
  hasSnippets?(): boolean;
}

export interface DocumentRequest {
  readonly resolver: Resolver;
  readonly source: SourceText;
  readonly file: string;
}

export function rangeIn({ workspace }: Resolver, span: Span): Range {
  return rangeOf(workspace.source(span.file), span);
}

export function locationIn(resolver: Resolver, span: Span): Location {
  return { uri: uriOf(span.file), range: rangeIn(resolver, span) };
}

/** A file that cannot be read has no answer, and a refusal reaches the user as its message. */
export function inDocument<Parameters extends { textDocument: TextDocumentIdentifier }, Result>(
  host: NavigationHost,
  answer: (request: DocumentRequest, parameters: Parameters) => Result,
): (parameters: Parameters) => Result | null {
  return (parameters) => {
    const file = fileOf(parameters.textDocument.uri);
    const workspace = host.workspaceOf(file);
    const source = workspace.files.tryRead(file);
    try {
      return source instanceof SourceText
        ? answer({ resolver: new Resolver(workspace), source, file }, parameters)
        : null;
    } catch (error) {
      throw error instanceof InputError ? new ResponseError(LSPErrorCodes.RequestFailed, error.message) : error;
    }
  };
}

export function atPosition<Parameters extends TextDocumentPositionParams, Result>(
  host: NavigationHost,
  answer: (request: DocumentRequest & { offset: number }, parameters: Parameters) => Result,
): (parameters: Parameters) => Result | null {
  return inDocument(host, (request, parameters: Parameters) =>
    answer({ ...request, offset: request.source.offsetAt(parameters.position) }, parameters),
  );
}
