import { ViewColumn, window } from 'vscode';
import type { Location } from 'vscode-languageclient/node';
import { languages, type Server } from './server.ts';

/** Opens source where source is already, so that it never covers the fabric. */
export async function reveal({ client }: Server, { uri, range }: Location): Promise<void> {
  const convert = client.protocol2CodeConverter;
  const beside = window.visibleTextEditors.find(({ document }) => languages.includes(document.languageId));
  const options = {
    selection: convert.asRange({ start: range.start, end: range.start }),
    viewColumn: beside?.viewColumn ?? ViewColumn.One,
  };
  await window.showTextDocument(convert.asUri(uri), { ...options, preserveFocus: true });
}
