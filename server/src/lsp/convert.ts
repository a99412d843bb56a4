import { basename, dirname, join, resolve } from 'node:path';
import type { Range } from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import type { SourceText, Span } from '../base/source.ts';

/** A buffer that was never saved stands in this folder, which does not exist, under its encoded address. */
const unsavedFolder: string = resolve('/weft-unsaved');

export function isUnsaved(file: string): boolean {
  return dirname(file) === unsavedFolder;
}

export function fileOf(uri: string): string {
  const parsed = URI.parse(uri);
  if (parsed.scheme === 'file') return parsed.fsPath;
  return join(unsavedFolder, `${encodeURIComponent(parsed.toString())}.sv`);
}

export function uriOf(file: string): string {
  return isUnsaved(file) ? decodeURIComponent(basename(file, '.sv')) : URI.file(file).toString();
}

export function rangeOf(source: SourceText, span: Span): Range {
  return { start: source.positionAt(span.start), end: source.positionAt(span.end) };
}
