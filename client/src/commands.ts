import { cpSync } from 'node:fs';
import { basename } from 'node:path';
import { commands, type Disposable, type ExtensionContext, Uri, window } from 'vscode';
import { inert } from '../../server/src/lsp/markdown.ts';
import {
  type GoalChoice,
  type InstanceSummary,
  livenessKinds,
  ServerCommand,
  ViewerCommand,
} from '../../server/src/lsp/protocol.ts';
import type { FabricPanel } from './fabric-panel.ts';
import type { InstancesTree } from './instances-tree.ts';
import { askForParameter } from './parameters.ts';
import { reveal } from './reveal.ts';
import { languages, type Server } from './server.ts';

interface Parts {
  readonly extension: ExtensionContext;
  readonly server: Server;
  readonly panel: FabricPanel;
  readonly instances: InstancesTree;
}

/** .vscodeignore lets these into the package. The last is the one to open. */
const exampleFiles = ['cycles/buffered_handshake.sv', 'fabrics/xmas.v', 'fabrics/virtual_channels.v'];

/** Menus pass a file's address, and the palette passes nothing. */
function isChoice(given: unknown): given is GoalChoice {
  return typeof given === 'object' && given !== null && 'top' in given;
}

/** The top of the focused view or file. The user picks where there are several. */
async function chooseTop({ server, panel }: Parts): Promise<GoalChoice | undefined> {
  if (panel.activeTop) return { top: panel.activeTop };
  const editors = [window.activeTextEditor, ...window.visibleTextEditors];
  const editor = editors.find((each) => each && languages.includes(each.document.languageId));
  const place = editor && { uri: editor.document.uri.toString(), line: editor.selection.active.line };
  const tops = place ? await server.request('weft/topsAt', place) : [...server.tops.values()];
  if (tops.length === 0) {
    void window.showWarningMessage(
      editor ? 'No top module uses this file.' : 'Open a Verilog or SystemVerilog file first.',
    );
    return undefined;
  }
  const items = tops.map(({ id, title }) => ({ top: id, label: inert(title) }));
  return items.length === 1 ? items[0] : window.showQuickPick(items, { placeHolder: 'Which top module?' });
}

async function showTrace({ server, panel }: Parts, { top, goals }: GoalChoice): Promise<void> {
  const traced = server.tops.get(top)?.goals.filter(({ hasTrace }) => hasTrace) ?? [];
  const items = traced
    .filter(({ name }) => goals?.includes(name) ?? true)
    .map(({ name, kind, verdict }) => ({ name, label: inert(name), description: `${kind}, ${verdict}` }));
  if (items.length === 0) {
    void window.showInformationMessage(
      'There is no trace to show. A refuted goal has one, and so has a reached cover.',
    );
    return;
  }
  const picked =
    goals || items.length === 1 ? items[0] : await window.showQuickPick(items, { placeHolder: 'Which goal?' });
  if (picked) await panel.show(top, picked.name);
}

async function revealGoal({ server }: Parts, { top, goals, kinds }: GoalChoice): Promise<void> {
  const found = goals && kinds && (await server.request('weft/goal', { top, name: goals[0], kind: kinds[0] }));
  if (found?.location) await reveal(server, found.location);
}

/** Opens copies, which the user may edit. */
async function openExample({ extension }: Parts): Promise<void> {
  const copies = exampleFiles.map((file) => {
    const copy = Uri.joinPath(Uri.file(extension.globalStorageUri.fsPath), 'examples', basename(file));
    cpSync(extension.asAbsolutePath(`examples/${file}`), copy.fsPath, { force: false });
    return copy;
  });
  for (const copy of copies) await window.showTextDocument(copy, { preview: false });
}

export function registerCommands(parts: Parts): Disposable[] {
  const { server, panel, instances } = parts;
  const onTop = (act: (choice: GoalChoice) => unknown) => async (given: unknown) => {
    const choice = isChoice(given) ? given : await chooseTop(parts);
    if (choice) await act(choice);
  };
  const prove = onTop((choice) => server.execute(ServerCommand.prove, choice));
  const handlers: Record<string, (given: never) => unknown> = {
    'weft.proveLiveness': onTop(({ top }) => server.execute(ServerCommand.prove, { top, kinds: livenessKinds })),
    'weft.proveAll': prove,
    'weft.runGoal': prove,
    'weft.cancel': () => server.execute(ServerCommand.cancel),
    'weft.cancelGoal': onTop((choice) => server.execute(ServerCommand.cancel, choice)),
    'weft.revealGoal': onTop((choice) => revealGoal(parts, choice)),
    [ViewerCommand.showFabric]: onTop(({ top }) => panel.show(top)),
    [ViewerCommand.showTrace]: onTop((choice) => showTrace(parts, choice)),
    [ViewerCommand.setParameters]: onTop(({ top }) => {
      const summary = server.tops.get(top);
      return summary && askForParameter(server, summary);
    }),
    'weft.selectInstance': (instance: InstanceSummary) => instances.select(instance),
    'weft.clearInstance': () => instances.select(undefined),
    'weft.openExample': () => openExample(parts),
    'weft.showLog': () => server.client.outputChannel.show(),
    'weft.restart': () => (server.isRunning ? server.client.restart() : server.client.start()),
  };
  return Object.entries(handlers).map(([name, handle]) => commands.registerCommand(name, handle));
}
