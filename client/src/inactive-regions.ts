import { Disposable, window, workspace } from 'vscode';
import { languages, type Server } from './server.ts';

const millisecondsToSettle = 150;

/** Greys out what `` `ifdef `` leaves out. An edit in one file can change that in another, so all are asked again. */
export function dimInactiveRegions(server: Server): Disposable {
  const dimmed = window.createTextEditorDecorationType({ opacity: '0.45' });
  let timer: NodeJS.Timeout | undefined;

  const update = async (): Promise<void> => {
    const isWanted = workspace.getConfiguration('weft').get('dimInactiveRegions') && server.isRunning;
    for (const editor of window.visibleTextEditors) {
      const { uri, version, languageId } = editor.document;
      if (!languages.includes(languageId) || !['file', 'untitled'].includes(uri.scheme)) continue;
      const ranges = isWanted ? await server.request('weft/inactiveRegions', { uri: uri.toString() }) : [];
      const converted = await server.client.protocol2CodeConverter.asRanges(ranges);
      if (editor.document.version === version) editor.setDecorations(dimmed, converted);
    }
  };
  const schedule = (): void => {
    clearTimeout(timer);
    timer = setTimeout(
      () => update().catch((error) => server.client.warn(`${error}`, undefined, false)),
      millisecondsToSettle,
    );
  };

  return Disposable.from(
    dimmed,
    new Disposable(() => clearTimeout(timer)),
    server.onDidChange(schedule),
    window.onDidChangeVisibleTextEditors(schedule),
    workspace.onDidChangeTextDocument(({ document }) => languages.includes(document.languageId) && schedule()),
    workspace.onDidSaveTextDocument(schedule),
    workspace.onDidChangeConfiguration(schedule),
  );
}
