import { type ChildProcess, spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import {
  type CodeAction,
  type CodeLens,
  createMessageConnection,
  type Diagnostic,
  type Hover,
  type MarkupContent,
  type MessageConnection,
  type Position,
  type PublishDiagnosticsParams,
  StreamMessageReader,
  StreamMessageWriter,
  TextDocumentEdit,
  type TextEdit,
  type WorkspaceEdit,
} from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { builtPath } from '../../src/base/assets.ts';
import { SourceText } from '../../src/base/source.ts';
import { fileOf, uriOf } from '../../src/lsp/convert.ts';
import { type Requests, type TopSummary, type TopsChanged, topsChanged } from '../../src/lsp/protocol.ts';

export function example(path: string): string {
  return readFileSync(new URL(`../../../examples/${path}`, import.meta.url), 'utf8');
}

/** A fresh folder with these files, which is removed when the process ends. */
export function folderWith(files: Readonly<Record<string, string>>): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'weft-editor-')));
  process.setMaxListeners(process.getMaxListeners() + 1);
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** The first truthy result. */
export async function until<Result>(
  what: string,
  attempt: () => Result | Promise<Result>,
  seconds = 90,
): Promise<NonNullable<Exclude<Result, false>>> {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await pause(20)) {
    const result = await attempt();
    if (result) return result as NonNullable<Exclude<Result, false>>;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

interface Options {
  readonly settings?: Record<string, unknown>;
  /** Workspace folders, relative to the test's folder. */
  readonly roots?: readonly string[];
  /** Whether the editor watches files for the server. */
  readonly watches?: boolean;
}

/** An editor that drives the built server. Files go by their names in one folder. */
export class Editor {
  readonly connection: MessageConnection;
  readonly tops = new Map<string, TopSummary>();
  readonly messages: string[] = [];
  readonly progress: { token: string; value: { kind: string; title?: string } }[] = [];
  readonly server: ChildProcess;
  private readonly published = new Map<string, PublishDiagnosticsParams>();
  private readonly buffers = new Map<string, { text: string; version: number }>();

  private constructor(readonly folder: string) {
    const server = spawn(process.execPath, [builtPath('weft.js'), 'lsp', '--stdio'], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.server = server;
    this.connection = createMessageConnection(
      new StreamMessageReader(server.stdout),
      new StreamMessageWriter(server.stdin),
    );
    this.connection.onRequest(() => null);
    this.connection.onNotification(
      'textDocument/publishDiagnostics',
      (sent: PublishDiagnosticsParams) => void this.published.set(sent.uri, sent),
    );
    this.connection.onNotification('window/showMessage', ({ message }) => void this.messages.push(message));
    this.connection.onUnhandledProgress((update) => this.progress.push(update as Editor['progress'][number]));
    this.connection.onNotification(topsChanged, ({ changed, removed }: TopsChanged) => {
      for (const top of changed) this.tops.set(top.id, top);
      for (const id of removed) this.tops.delete(id);
    });
    this.connection.onNotification('window/logMessage', ({ type, message }) => {
      if (type === 1) console.error(message);
    });
    server.once('exit', () => this.connection.dispose());
    this.connection.listen();
  }

  static async start(folder: string, { settings, roots = ['.'], watches = true }: Options = {}): Promise<Editor> {
    const editor = new Editor(folder);
    await editor.connection.sendRequest('initialize', {
      processId: process.pid,
      rootUri: null,
      workspaceFolders: roots.map((name) => ({ name, uri: editor.uri(name) })),
      initializationOptions: { viewer: true, settings },
      capabilities: {
        window: { workDoneProgress: true },
        workspace: {
          workspaceFolders: true,
          codeLens: { refreshSupport: true },
          didChangeWatchedFiles: { dynamicRegistration: watches },
        },
      },
    });
    await editor.connection.sendNotification('initialized', {});
    return editor;
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  uri(name: string): string {
    return name.startsWith('untitled:') ? name : uriOf(this.path(name));
  }

  text(name: string): string {
    return this.buffers.get(name)?.text ?? readFileSync(this.path(name), 'utf8');
  }

  /** Where `needle` first occurs. */
  place(name: string, needle: string): { textDocument: { uri: string }; position: Position } {
    const offset = this.text(name).indexOf(needle);
    if (offset < 0) throw new Error(`${name} has no ${needle}`);
    return {
      textDocument: { uri: this.uri(name) },
      position: new SourceText(name, this.text(name)).positionAt(offset),
    };
  }

  open(name: string, text = this.text(name)): Promise<void> {
    this.buffers.set(name, { text, version: 1 });
    const textDocument = { uri: this.uri(name), languageId: 'systemverilog', version: 1, text };
    return this.connection.sendNotification('textDocument/didOpen', { textDocument });
  }

  replace(name: string, before: string, after: string): Promise<void> {
    const { position: start } = this.place(name, before);
    const source = new SourceText(name, this.text(name));
    const end = source.positionAt(source.offsetAt(start) + before.length);
    const version = (this.buffers.get(name)?.version ?? 0) + 1;
    this.buffers.set(name, { text: source.text.replace(before, () => after), version });
    const contentChanges = [{ range: { start, end }, text: after }];
    return this.connection.sendNotification('textDocument/didChange', {
      textDocument: { uri: this.uri(name), version },
      contentChanges,
    });
  }

  save(name: string): Promise<void> {
    writeFileSync(this.path(name), this.text(name));
    return this.connection.sendNotification('textDocument/didSave', { textDocument: { uri: this.uri(name) } });
  }

  close(name: string): Promise<void> {
    this.buffers.delete(name);
    return this.connection.sendNotification('textDocument/didClose', { textDocument: { uri: this.uri(name) } });
  }

  /** Creates, changes or, with no text, deletes a file behind the editor's back, and reports it as a watcher would. */
  changeOnDisk(name: string, event: 'created' | 'changed' | 'deleted', text = ''): Promise<void> {
    if (event === 'deleted') rmSync(this.path(name), { recursive: true });
    else writeFileSync(this.path(name), text);
    const changes = [{ uri: this.uri(name), type: { created: 1, changed: 2, deleted: 3 }[event] }];
    return this.connection.sendNotification('workspace/didChangeWatchedFiles', { changes });
  }

  request<Method extends keyof Requests>(
    method: Method,
    parameters: Requests[Method][0],
  ): Promise<Requests[Method][1]> {
    return this.connection.sendRequest(method, parameters);
  }

  async settle(): Promise<void> {
    await until('the server to be idle', async () => (await this.request('weft/processes', {})).isIdle);
  }

  /** Hints are left out unless asked for. */
  diagnostics(name: string, mildest = 3): Diagnostic[] {
    return (this.published.get(this.uri(name))?.diagnostics ?? []).filter(({ severity = 1 }) => severity <= mildest);
  }

  codes(name: string): unknown[] {
    return this.diagnostics(name).map(({ code }) => code);
  }

  top(module: string): TopSummary {
    const top = [...this.tops.values()].find(({ title }) => title.split(' ')[0] === module);
    if (!top) throw new Error(`${module} is not among the tops`);
    return top;
  }

  async hover(name: string, needle: string): Promise<string> {
    const hover: Hover | null = await this.connection.sendRequest('textDocument/hover', this.place(name, needle));
    return (hover?.contents as MarkupContent | undefined)?.value ?? '';
  }

  lenses(name: string): Promise<CodeLens[]> {
    return this.connection.sendRequest('textDocument/codeLens', { textDocument: { uri: this.uri(name) } });
  }

  async lensTitles(name: string): Promise<string[]> {
    return (await this.lenses(name)).map(({ command }) => command?.title ?? '');
  }

  /** Resolves when the lens's command has finished. */
  async click(name: string, title: RegExp): Promise<unknown> {
    const lens = await until(`the lens ${title}`, async () =>
      (await this.lenses(name)).find(({ command }) => title.test(command?.title ?? '')),
    );
    return this.connection.sendRequest('workspace/executeCommand', lens.command);
  }

  actions(name: string, needle: string): Promise<CodeAction[]> {
    const { textDocument, position } = this.place(name, needle);
    const range = { start: position, end: position };
    return this.connection.sendRequest('textDocument/codeAction', {
      textDocument,
      range,
      context: { diagnostics: [] },
    });
  }

  execute(command: string, argument: unknown): Promise<unknown> {
    return this.connection.sendRequest('workspace/executeCommand', { command, arguments: [argument] });
  }

  /** The token of the first progress message of this kind, from index `from` on. */
  async untilProgress(from: number, kind: string): Promise<string> {
    return (await until('progress', () => this.progress.slice(from).find(({ value }) => value.kind === kind))).token;
  }

  /** Makes the edit and saves its files. */
  async apply(edit: WorkspaceEdit | undefined): Promise<void> {
    const changes = (edit?.documentChanges ?? [])
      .filter(TextDocumentEdit.is)
      .map(({ textDocument, edits }) => [textDocument.uri, edits as TextEdit[]] as const);
    for (const [uri, edits] of [...changes, ...Object.entries(edit?.changes ?? {})]) {
      const name = relative(this.folder, fileOf(uri));
      if (!this.buffers.has(name)) await this.open(name, existsSync(this.path(name)) ? undefined : '');
      await this.replace(
        name,
        this.text(name),
        TextDocument.applyEdits(TextDocument.create(uri, '', 0, this.text(name)), edits),
      );
      await this.save(name);
    }
  }

  async stop(): Promise<void> {
    const ended = new Promise((resolve) => this.server.once('exit', resolve));
    await this.connection.sendRequest('shutdown');
    await this.connection.sendNotification('exit');
    await ended;
  }
}
