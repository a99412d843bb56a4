import { type ExtensionContext, window } from 'vscode';
import { registerCommands } from './commands.ts';
import { FabricPanel } from './fabric-panel.ts';
import { GoalsTree } from './goals-tree.ts';
import { dimInactiveRegions } from './inactive-regions.ts';
import { InstancesTree } from './instances-tree.ts';
import { Server } from './server.ts';
import { showStatus } from './status.ts';

let running: Server | undefined;

export async function activate(extension: ExtensionContext): Promise<void> {
  const server = new Server(extension);
  const panel = new FabricPanel(extension.extensionUri, server);
  const instances = new InstancesTree(server);
  extension.subscriptions.push(
    server,
    panel,
    instances,
    window.createTreeView('weft.goals', { treeDataProvider: new GoalsTree(server), showCollapseAll: true }),
    showStatus(server),
    dimInactiveRegions(server),
    ...registerCommands({ extension, server, panel, instances }),
  );
  running = server;
  await server.client.start();
}

export function deactivate(): Promise<void> | undefined {
  return running?.isRunning ? running.client.stop() : undefined;
}
