import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MessageType, ShowMessageNotification } from 'vscode-languageserver/node';
import { SourceText } from '../../base/source.ts';
import { htmlReport } from '../../report/html.ts';
import type { Top } from '../analysis/top.ts';
import { fileOf, uriOf } from '../convert.ts';
import { inert } from '../markdown.ts';
import { type GoalChoice, type ModuleChoice, ServerCommand } from '../protocol.ts';
import type { Context } from './context.ts';
import { summariseGoal, summariseTop } from './summaries.ts';
import { tally } from './verdicts.ts';
import { topsAt, topWithId, viewOf } from './views.ts';

export function tell({ connection }: Context, type: MessageType, message: string): void {
  void connection.sendNotification(ShowMessageNotification.type, { type, message: inert(message) });
}

function announce(context: Context, top: Top, choice: GoalChoice | undefined): void {
  const goals = top
    .goals()
    .map(summariseGoal)
    .filter(({ kind }) => choice?.kinds?.includes(kind) ?? true);
  const error = top.currentCheck?.result.diagnostics.find(({ severity }) => severity === 'error');
  if (goals.length === 0 && top.currentCheck) {
    const reason = error?.message ?? 'Goals come from queues, sources, channels and assertions, and none was found.';
    tell(context, MessageType.Warning, `There is nothing to prove in ${top.title}. ${reason}`);
  } else if (goals.length > 0 && !context.hasViewer) tell(context, MessageType.Info, `${top.title}: ${tally(goals)}.`);
}

/** Editors without the viewer get the same page in a browser. Returns its path. */
async function openReport(context: Context, tops: readonly Top[]): Promise<string> {
  const views = [];
  for (const top of tops) views.push(await viewOf(context, top));
  const path = join(mkdtempSync(join(tmpdir(), 'weft-')), 'fabric.html');
  const sourceOf = (file: string): SourceText => context.projects.source(file) ?? new SourceText(file, '');
  writeFileSync(path, htmlReport(views, sourceOf, tops[0].root));
  if (context.client.window?.showDocument?.support)
    void context.connection.window.showDocument({ uri: uriOf(path), external: true });
  else tell(context, MessageType.Info, `Open ${path} in a browser.`);
  return path;
}

export function registerCommands(context: Context): void {
  const { analyses, connection } = context;
  connection.onExecuteCommand(async ({ command, arguments: given }) => {
    const argument: Partial<GoalChoice & ModuleChoice> = given?.[0] ?? {};
    const choice = argument.top === undefined ? undefined : { ...argument, top: argument.top };
    const file = argument.uri ? fileOf(argument.uri) : (context.activeFile ?? '');
    if (command === ServerCommand.toggleTop) {
      analyses.toggleTop(file, argument.module ?? '');
      await analyses.whenSurveyed();
      return null;
    }
    if (command === ServerCommand.cancel) {
      const tasks = (choice ? [topWithId(context, choice.top)] : [...analyses.tops.values()]).flatMap((top) => [
        ...top.proving,
      ]);
      const isChosen = (names?: ReadonlySet<string>): boolean =>
        !names || (choice?.goals?.some((name) => names.has(name)) ?? true);
      for (const task of tasks) if (isChosen(task.names)) task.controller.abort();
      return null;
    }
    if (!choice) await analyses.whenSurveyed();
    const tops = choice ? [topWithId(context, choice.top)] : topsAt(context, file);
    if (tops.length === 0) {
      tell(context, MessageType.Warning, 'No top module uses this file.');
      return null;
    }
    if (command === ServerCommand.report) return openReport(context, tops);
    await Promise.all(tops.map((top) => analyses.prove(top, choice ?? {})));
    for (const top of tops) announce(context, top, choice);
    return tops.map(summariseTop);
  });
}
