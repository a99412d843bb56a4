import {
  type Disposable,
  EventEmitter,
  ThemeIcon,
  type TreeDataProvider,
  TreeItem,
  TreeItemCollapsibleState,
  window,
} from 'vscode';
import { inert } from '../../server/src/lsp/markdown.ts';
import type { InstanceSummary } from '../../server/src/lsp/protocol.ts';
import { reveal } from './reveal.ts';
import type { Server } from './server.ts';

function idOf({ top, path }: InstanceSummary): string {
  return JSON.stringify([top, path]);
}

/** The elaborated hierarchy. Hovers in a module speak of the instance that is selected here. */
export class InstancesTree implements TreeDataProvider<InstanceSummary>, Disposable {
  private readonly changes = new EventEmitter<void>();
  readonly onDidChangeTreeData = this.changes.event;
  private readonly view = window.createTreeView('weft.instances', { treeDataProvider: this, showCollapseAll: true });
  private selected: InstanceSummary | undefined;
  private shown = '';

  constructor(private readonly server: Server) {
    server.onDidChange(() => {
      // Verdicts come in by the hundred, and leave the hierarchy as it is.
      const designs = JSON.stringify([...server.tops.values()].map(({ id, title, revision }) => [id, title, revision]));
      if (designs === this.shown) return;
      this.shown = designs;
      if (this.selected && !server.tops.has(this.selected.top)) this.mark(undefined);
      this.changes.fire();
    });
  }

  getTreeItem(instance: InstanceSummary): TreeItem {
    const item = new TreeItem(
      inert(instance.name),
      TreeItemCollapsibleState[instance.hasChildren ? 'Collapsed' : 'None'],
    );
    item.id = idOf(instance);
    item.description = instance.path.length > 0 && inert(instance.module);
    item.tooltip = Object.entries(instance.parameters)
      .map(([name, value]) => `${name} = ${value}`)
      .join('\n');
    item.iconPath = new ThemeIcon(this.selected && idOf(this.selected) === item.id ? 'target' : 'symbol-module');
    item.command = { title: 'Select', command: 'weft.selectInstance', arguments: [instance] };
    return item;
  }

  async getChildren(parent?: InstanceSummary): Promise<InstanceSummary[]> {
    if (!this.server.isRunning) return [];
    return this.server.request('weft/instances', { parent: parent && { top: parent.top, path: parent.path } });
  }

  async select(instance: InstanceSummary | undefined): Promise<void> {
    await this.server.request('weft/selectInstance', {
      instance: instance && { top: instance.top, path: instance.path },
    });
    this.mark(instance);
    this.changes.fire();
    if (instance?.location) await reveal(this.server, instance.location);
  }

  dispose(): void {
    this.view.dispose();
    this.changes.dispose();
  }

  private mark(instance: InstanceSummary | undefined): void {
    this.selected = instance;
    this.view.description = instance && inert(instance.path.join('.') || instance.name);
  }
}
