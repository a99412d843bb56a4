import { commands, Disposable, StatusBarAlignment, ThemeColor, window } from 'vscode';
import { tally, worstVerdict } from '../../server/src/lsp/features/verdicts.ts';
import type { TopSummary } from '../../server/src/lsp/protocol.ts';
import { iconOf } from './icons.ts';
import type { Server } from './server.ts';

function statusText(tops: readonly TopSummary[]): string {
  const goals = tops.flatMap((top) => top.goals);
  if (tops.some(({ activity }) => activity === 'proving')) return '$(sync~spin) Weft: proving';
  if (tops.some(({ activity }) => activity === 'checking')) return '$(sync~spin) Weft: checking';
  if (!goals.some(({ verdict }) => verdict)) return 'Weft: ready';
  return `$(${iconOf(goals).id}) Weft: ${tally(goals.filter(({ verdict }) => verdict))}`;
}

/** Speaks of the tops that use the file that was active last, or else of all. */
export function showStatus(server: Server): Disposable {
  const item = window.createStatusBarItem('weft.status', StatusBarAlignment.Left);
  item.name = 'Weft';
  let uri = '';
  const update = (): void => {
    const all = [...server.tops.values()];
    uri = window.activeTextEditor?.document.uri.toString() ?? uri;
    const here = all.filter(({ uris, activity }) => activity === 'proving' || uris.includes(uri));
    const tops = here.length > 0 ? here : all;
    const { hasStopped } = server;
    const isRefuted = worstVerdict(tops.flatMap(({ goals }) => goals)) === 'refuted';
    item.text = hasStopped ? '$(debug-disconnect) Weft: stopped' : statusText(tops);
    item.tooltip = hasStopped ? 'Restart the server' : 'Show the goals';
    item.command = hasStopped ? 'weft.restart' : 'weft.goals.focus';
    item.backgroundColor = isRefuted ? new ThemeColor('statusBarItem.errorBackground') : undefined;
    item.show();
    const isProving = all.some(({ activity }) => activity === 'proving');
    void commands.executeCommand('setContext', 'weft.proving', isProving);
  };
  return Disposable.from(item, server.onDidChange(update), window.onDidChangeActiveTextEditor(update));
}
