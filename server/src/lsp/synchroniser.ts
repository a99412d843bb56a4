import { TextDocuments } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { millisecondsPerSlice } from './analysis/survey.ts';
import { fileOf } from './convert.ts';
import { type Context, onRequest } from './features/context.ts';
import { DiagnosticPublisher } from './features/diagnostics.ts';
import { summariseTop } from './features/summaries.ts';
import { type TopsChanged, topsChanged } from './protocol.ts';
import { type DiskChange, Watcher } from './watching.ts';

const millisecondsToGather = 60;

/** Takes in the editor's changes to text, files and folders, and sends back what follows from them. */
export class Synchroniser {
  private readonly documents = new TextDocuments(TextDocument);
  /** By file, since editors spell the address of one file in different ways. */
  private readonly open = new Map<string, TextDocument>();
  private readonly diagnostics: DiagnosticPublisher;
  private readonly watcher: Watcher;
  private summariesSent = new Map<string, string>();
  private areLensesOld = false;
  private timer: NodeJS.Timeout | undefined;
  private editTimer: NodeJS.Timeout | undefined;
  private isEdited = false;
  private isIndexing = false;

  constructor(private readonly context: Context) {
    const { connection, projects, analyses } = context;
    this.diagnostics = new DiagnosticPublisher(context, (file) => this.open.get(file));
    this.watcher = new Watcher(context, (changes) => this.changedOnDisk(changes));
    this.documents.onDidChangeContent(({ document }) => {
      const file = fileOf(document.uri);
      const isNew = !this.open.has(file);
      this.open.set(file, document);
      projects.setOverlay(file, document.getText());
      context.activeFile = file;
      this.isEdited = true;
      if (isNew) this.refresh({ isSave: false });
      else this.publishAfterEdit();
    });
    this.documents.onDidSave(({ document }) => {
      this.changedOnDisk([{ file: fileOf(document.uri), isListChanged: false }]);
    });
    this.documents.onDidClose(({ document }) => {
      this.open.delete(fileOf(document.uri));
      projects.setOverlay(fileOf(document.uri), undefined);
      this.refresh({ isSave: false });
    });
    this.documents.listen(connection);
    onRequest(context, 'weft/processes', () => {
      const isIdle = analyses.isIdle && this.watcher.isIdle && !this.timer && !this.isIndexing;
      return { server: process.pid, analysts: analyses.pool.pids, isIdle };
    });
  }

  start(): void {
    this.watcher.start();
    this.index();
    this.publishSoon();
  }

  setFolders(folders: readonly string[]): void {
    this.context.projects.setFolders(folders);
    this.refresh({ isSave: false });
  }

  refresh(cause: { readonly isSave: boolean }): void {
    this.context.analyses.refresh(cause);
    this.watcher.watchRoots();
    this.areLensesOld = true;
    this.index();
    this.publishSoon();
  }

  publishSoon(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      if (this.isEdited) this.context.analyses.followEdits();
      this.isEdited = false;
      this.diagnostics.publish();
      this.publishTops();
    }, millisecondsToGather);
  }

  /** Squiggles keep up with the keys; lenses and verdicts can wait a little. */
  private publishAfterEdit(): void {
    this.editTimer ??= setTimeout(() => {
      this.editTimer = undefined;
      this.diagnostics.publish();
    });
    this.publishSoon();
  }

  private changedOnDisk(changes: readonly DiskChange[]): void {
    const { projects, analyses } = this.context;
    const files = changes.map(({ file }) => file);
    const isListChanged = changes.some((change) => change.isListChanged);
    analyses.pool.noteDiskChange(projects.changedOnDisk(files, isListChanged));
    this.refresh({ isSave: true });
  }

  private index(): void {
    if (this.isIndexing) return;
    this.isIndexing = true;
    const slice = (): void => {
      this.isIndexing = false;
      if (!this.context.projects.indexSome(millisecondsPerSlice)) this.index();
    };
    setImmediate(slice);
  }

  private publishTops(): void {
    const { connection, analyses, client, hasViewer } = this.context;
    const summaries = [...analyses.tops.values()].map(summariseTop);
    const texts = new Map(summaries.map((summary) => [summary.id, JSON.stringify(summary)]));
    const changed = summaries.filter(({ id }) => texts.get(id) !== this.summariesSent.get(id));
    const removed = [...this.summariesSent.keys()].filter((id) => !texts.has(id));
    this.summariesSent = texts;
    const isChanged = changed.length + removed.length > 0;
    if (isChanged && hasViewer)
      void connection.sendNotification(topsChanged, { changed, removed } satisfies TopsChanged);
    if ((isChanged || this.areLensesOld) && client.workspace?.codeLens?.refreshSupport) {
      connection.sendRequest('workspace/codeLens/refresh').catch((error) => connection.console.warn(`${error}`));
    }
    this.areLensesOld = false;
  }
}
