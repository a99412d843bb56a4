import { readFileSync } from 'node:fs';
import { type Disposable, Uri, ViewColumn, type WebviewPanel, window } from 'vscode';
import { inert } from '../../server/src/lsp/markdown.ts';
import { ServerCommand } from '../../server/src/lsp/protocol.ts';
import { viewerPage } from '../../server/src/report/page.ts';
import type { MessageFromViewer, MessageToViewer, View } from '../../server/src/report/view.ts';
import { InlineValues } from './inline-values.ts';
import { reveal } from './reveal.ts';
import type { Server } from './server.ts';

/** The picture stays, but no verdict, invariant or trace of other text does. */
function withdrawn(view: View, notice: string): View {
  const goals = view.goals.map(({ name, kind, span }) => ({ name, kind, span }));
  return { ...view, notice, goals, traces: [], invariants: [] };
}

/** The webview with the fabric and the player. There is one, and it shows the top that was asked for last. */
export class FabricPanel implements Disposable {
  private panel: WebviewPanel | undefined;
  private top = '';
  private view: View | undefined;
  /** The goal to select once the view is there. */
  private wantedGoal: string | undefined;
  /** What the view was made of, so that it is fetched only when that changes. */
  private shownState: string | undefined;
  private isReady = false;
  private isUpdating = false;
  private readonly values: InlineValues;

  constructor(
    private readonly extensionUri: Uri,
    private readonly server: Server,
  ) {
    this.values = new InlineValues(server);
    server.onDidChange(() => void this.update());
  }

  /** The top on show, if the panel has the focus. */
  get activeTop(): string | undefined {
    return this.panel?.active ? this.top : undefined;
  }

  async show(top: string, goal?: string): Promise<void> {
    if (top !== this.top) this.view = undefined;
    this.top = top;
    this.wantedGoal = goal;
    this.shownState = undefined;
    this.panel ??= this.open();
    this.panel.reveal();
    await this.update();
  }

  dispose(): void {
    this.panel?.dispose();
    this.values.dispose();
  }

  private open(): WebviewPanel {
    const dist = Uri.joinPath(this.extensionUri, 'dist');
    const options = { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [dist] };
    const panel = window.createWebviewPanel('weft.fabric', 'Fabric', ViewColumn.Beside, options);
    panel.iconPath = Uri.joinPath(this.extensionUri, 'client/media/icon.png');
    panel.webview.html = viewerPage({
      title: 'Fabric',
      style: readFileSync(Uri.joinPath(dist, 'viewer.css').fsPath, 'utf8'),
      script: { address: panel.webview.asWebviewUri(Uri.joinPath(dist, 'viewer.js')).toString() },
    });
    panel.webview.onDidReceiveMessage((message: MessageFromViewer) =>
      this.receive(message).catch((error) => this.report(error)),
    );
    panel.onDidDispose(() => {
      this.panel = this.view = undefined;
      this.isReady = false;
      this.values.clear();
    });
    return panel;
  }

  private async receive(message: MessageFromViewer): Promise<void> {
    const { server, top } = this;
    if (message.kind === 'ready') {
      this.isReady = true;
      this.shownState = undefined;
      await this.update();
    } else if (message.kind === 'prove') await server.execute(ServerCommand.prove, { top });
    else if (message.kind === 'values') await this.values.show(top, message.values);
    else {
      const [place] = await server.request('weft/locate', { top, spans: [message.span], exact: false });
      if (place) await reveal(server, place);
    }
  }

  private post(view: View, goal?: string): void {
    if (!this.panel) return;
    this.view = view;
    this.panel.title = inert(`Fabric: ${view.title}`);
    void this.panel.webview.postMessage({ kind: 'view', view, goal } satisfies MessageToViewer);
  }

  private async update(): Promise<void> {
    if (!this.isReady || this.isUpdating) return;
    const summary = this.server.tops.get(this.top);
    const state = JSON.stringify(summary?.isStale ? 'stale' : [summary?.id, summary?.revision, summary?.goals]);
    if (state === this.shownState) return;
    const wasAskedFor = this.shownState === undefined;
    this.shownState = state;
    if (summary && (wasAskedFor || !summary.isStale)) {
      if (!this.view)
        this.post({ title: summary.title, notice: 'Reading the design…', goals: [], traces: [], invariants: [] });
      await this.fetch();
    } else if (this.view) {
      this.values.clear();
      const notice = summary ? 'The design has changed. Save to draw it again.' : 'This module is no longer a top.';
      this.post(withdrawn(this.view, notice));
    }
  }

  private async fetch(): Promise<void> {
    const { top, wantedGoal } = this;
    this.wantedGoal = undefined;
    this.isUpdating = true;
    try {
      const view = await this.server.request('weft/view', { top });
      if (top === this.top) this.post(view, wantedGoal);
    } catch (error) {
      this.report(error);
    }
    this.isUpdating = false;
    await this.update();
  }

  private report(error: unknown): void {
    void window.showErrorMessage(inert(`Weft: ${(error as Error).message}`));
  }
}
