import {
  CodeActionKind,
  createConnection,
  DidChangeWorkspaceFoldersNotification,
  type InitializeParams,
  MessageType,
  type ServerCapabilities,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import { VERSION } from '../base/version.ts';
import { Analyses } from './analysis/analyses.ts';
import { fileOf } from './convert.ts';
import { registerCodeActions } from './features/code-actions.ts';
import { registerCommands, tell } from './features/commands.ts';
import type { Context } from './features/context.ts';
import { registerHover } from './features/hover.ts';
import { registerInstances } from './features/instances.ts';
import { registerLenses } from './features/lenses.ts';
import { navigationHost, registerInactiveRegions } from './features/navigation-host.ts';
import { showProgress } from './features/progress.ts';
import { registerViews } from './features/views.ts';
import { keepHeapSmall, tuneHeapForTyping } from './heap.ts';
import { navigationCapabilities, registerNavigation } from './navigation/index.ts';
import { Projects } from './projects.ts';
import { type InitializationOptions, ServerCommand } from './protocol.ts';
import { defaultSettings, readSettings } from './settings.ts';
import { Synchroniser } from './synchroniser.ts';

const capabilities: ServerCapabilities = {
  ...navigationCapabilities,
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  hoverProvider: true,
  codeLensProvider: {},
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix, CodeActionKind.Empty] },
  executeCommandProvider: { commands: Object.values(ServerCommand) },
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

function foldersOf({ workspaceFolders, rootUri }: InitializeParams): string[] {
  const uris = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
  return uris.filter((uri) => uri.startsWith('file:')).map(fileOf);
}

function applySettings(context: Context, given: unknown): void {
  const { settings, complaints } = readSettings(given);
  context.settings = settings;
  for (const complaint of complaints) tell(context, MessageType.Warning, complaint);
}

/** Serves one editor over standard input and output, until it leaves. */
export function startServer(): void {
  keepHeapSmall();
  tuneHeapForTyping();
  const connection = createConnection(process.stdin, process.stdout);
  const projects = new Projects();
  const analyses = new Analyses(projects, {
    settings: () => context.settings,
    onChange: () => synchroniser.publishSoon(),
    onFailure: (work, { message, details }) => {
      tell(context, MessageType.Error, `Weft could not ${work}: ${message}`);
      if (details) connection.console.error(details);
    },
    showProgress: (title, cancel) => showProgress(context, title, cancel),
  });
  const context: Context = { connection, projects, analyses, client: {}, hasViewer: false, settings: defaultSettings };
  const synchroniser = new Synchroniser(context);

  let options: InitializationOptions = {};
  connection.onInitialize(async (parameters) => {
    options = parameters.initializationOptions ?? {};
    context.client = parameters.capabilities;
    context.hasViewer = options.viewer === true;
    context.settings = readSettings(options.settings).settings;
    analyses.pool.warmUp();
    projects.setFolders(foldersOf(parameters));
    return { capabilities, serverInfo: { name: 'weft', version: VERSION } };
  });
  connection.onInitialized(() => {
    applySettings(context, options.settings);
    synchroniser.start();
    connection.onNotification(DidChangeWorkspaceFoldersNotification.type, ({ event }) => {
      const removed = event.removed.map(({ uri }) => fileOf(uri));
      const kept = projects.folders.filter((folder) => !removed.includes(folder));
      synchroniser.setFolders([...kept, ...event.added.map(({ uri }) => fileOf(uri))]);
    });
  });
  connection.onDidChangeConfiguration(({ settings }) => {
    if (!settings?.weft) return;
    applySettings(context, settings.weft);
    synchroniser.refresh({ isSave: false });
  });

  registerNavigation(connection, navigationHost(context));
  const features = [
    registerHover,
    registerLenses,
    registerCodeActions,
    registerCommands,
    registerViews,
    registerInstances,
    registerInactiveRegions,
  ];
  for (const register of features) register(context);

  // A fault in one timer must not take navigation and the verdicts with it.
  process.on('uncaughtException', (error) => connection.console.error(error.stack ?? `${error}`));
  process.on('exit', () => analyses.pool.close());
  connection.listen();
}
