import { type Disposable, EventEmitter, type ExtensionContext, workspace } from 'vscode';
import { LanguageClient, State, TransportKind } from 'vscode-languageclient/node';
import {
  type GoalChoice,
  type InitializationOptions,
  type Requests,
  type ServerCommand,
  type TopSummary,
  type TopsChanged,
  topsChanged,
} from '../../server/src/lsp/protocol.ts';

export const languages: readonly string[] = ['verilog', 'systemverilog', 'weft-annotations'];

/** The language server, and what it last said of each top module. */
export class Server implements Disposable {
  readonly client: LanguageClient;
  readonly tops = new Map<string, TopSummary>();
  private readonly changes = new EventEmitter<void>();
  readonly onDidChange = this.changes.event;

  constructor(extension: ExtensionContext) {
    const module = extension.asAbsolutePath('dist/weft.js');
    this.client = new LanguageClient(
      'weft',
      'Weft',
      { module, args: ['lsp'], transport: TransportKind.stdio },
      {
        documentSelector: languages.flatMap((language) => ['file', 'untitled'].map((scheme) => ({ language, scheme }))),
        synchronize: { configurationSection: 'weft' },
        initializationOptions: (): InitializationOptions => ({
          viewer: true,
          settings: JSON.parse(JSON.stringify(workspace.getConfiguration().get('weft'))),
        }),
      },
    );
    this.client.onNotification(topsChanged, ({ changed, removed }: TopsChanged) => {
      for (const top of changed) this.tops.set(top.id, top);
      for (const id of removed) this.tops.delete(id);
      this.changes.fire();
    });
    this.client.onDidChangeState(() => {
      this.tops.clear();
      this.changes.fire();
    });
  }

  get isRunning(): boolean {
    return this.client.state === State.Running;
  }

  get hasStopped(): boolean {
    return !this.isRunning && this.client.state !== State.Starting;
  }

  request<Method extends keyof Requests>(
    method: Method,
    parameters: Requests[Method][0],
  ): Promise<Requests[Method][1]> {
    return this.client.sendRequest(method, parameters);
  }

  execute(command: (typeof ServerCommand)[keyof typeof ServerCommand], choice?: GoalChoice): Promise<unknown> {
    // A tree's element is a choice too, but holds more than the server should be sent.
    const given = choice ? [{ top: choice.top, goals: choice.goals, kinds: choice.kinds }] : [];
    return this.client.sendRequest('workspace/executeCommand', { command, arguments: given });
  }

  dispose(): void {
    this.changes.dispose();
  }
}
