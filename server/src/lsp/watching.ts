import { basename } from 'node:path';
import { DidChangeWatchedFilesNotification, FileChangeType } from 'vscode-languageserver/node';
import { fileOf } from './convert.ts';
import type { Context } from './features/context.ts';

export interface DiskChange {
  readonly file: string;
  /** It was created or deleted. */
  readonly isListChanged: boolean;
}

const millisecondsToSettle = 40;

/** Reports changes on disk in batches. The editor watches if it can, since it does so already. */
export class Watcher {
  private pending: DiskChange[] = [];
  private watched: readonly string[] | undefined;
  private timer: NodeJS.Timeout | undefined;
  private own: Promise<{ close(): Promise<void> }> | undefined;

  constructor(
    private readonly context: Context,
    private readonly onChanges: (changes: readonly DiskChange[]) => void,
  ) {
    context.connection.onDidChangeWatchedFiles(({ changes }) => {
      for (const { uri, type } of changes) this.note(fileOf(uri), type !== FileChangeType.Changed);
    });
  }

  get isIdle(): boolean {
    return this.pending.length === 0;
  }

  private get canEditorWatch(): boolean {
    return this.context.client.workspace?.didChangeWatchedFiles?.dynamicRegistration === true;
  }

  start(): void {
    if (!this.canEditorWatch) this.watchRoots();
    else {
      // Includes and memory images have any name, and a deleted folder is reported by its own name alone.
      const watchers = [{ globPattern: '**/*' }];
      this.context.connection.client
        .register(DidChangeWatchedFilesNotification.type, { watchers })
        .catch((error) => this.context.connection.console.warn(`The editor does not watch files: ${error}`));
    }
  }

  watchRoots(): void {
    const { projects, connection } = this.context;
    if (this.canEditorWatch || this.watched === projects.folders) return;
    this.watched = projects.folders;
    void this.own?.then((watcher) => watcher.close());
    this.own = import('chokidar').then(({ watch }) =>
      watch([...projects.folders], {
        ignoreInitial: true,
        followSymlinks: false,
        ignorePermissionErrors: true,
        ignored: (path, stats) => {
          if (stats?.isFile()) return !projects.concerns(path);
          return !projects.folders.includes(path) && stats !== undefined && /^\.|^node_modules$/.test(basename(path));
        },
      })
        .on('all', (event, file) => this.note(file, event !== 'change'))
        .on('error', (error) => connection.console.warn(`Some files are not watched: ${error}`)),
    );
  }

  private note(file: string, isListChanged: boolean): void {
    if (!this.context.projects.concerns(file, isListChanged)) return;
    this.pending.push({ file, isListChanged });
    this.timer ??= setTimeout(() => {
      const changes = this.pending;
      this.pending = [];
      this.timer = undefined;
      this.onChanges(changes);
    }, millisecondsToSettle);
  }
}
