import type { CodeLens, Command } from 'vscode-languageserver/node';
import { groupBy } from '../../base/collections.ts';
import type { Span } from '../../base/source.ts';
import { counted } from '../../base/wording.ts';
import { withoutIndices } from '../../environment/names.ts';
import { modulesIn } from '../analysis/survey.ts';
import type { GoalState, Top } from '../analysis/top.ts';
import { fileOf, rangeOf, uriOf } from '../convert.ts';
import { inert } from '../markdown.ts';
import {
  type GoalChoice,
  type GoalSummary,
  livenessKinds,
  type ModuleChoice,
  ServerCommand,
  ViewerCommand,
} from '../protocol.ts';
import type { Context } from './context.ts';
import { summariseGoal } from './summaries.ts';
import { tally, verdictSigns, worstVerdict } from './verdicts.ts';

function command(title: string, name: string, choice: GoalChoice | ModuleChoice): Command {
  return { title: inert(title), command: name, arguments: [choice] };
}

/** Starts the proof of some goals, cancels it while it runs, and then shows its verdicts. */
function proofCommand(subject: string, goals: readonly GoalSummary[], choice: GoalChoice, isRunning: boolean): Command {
  if (isRunning) {
    const done = goals.length > 1 ? ` ${goals.filter((goal) => !goal.isRunning).length}/${goals.length}` : '';
    return command(`Proving ${subject}${done}… (cancel)`, ServerCommand.cancel, choice);
  }
  if (goals.every(({ verdict }) => !verdict)) return command(`Prove ${subject}`, ServerCommand.prove, choice);
  const worst = worstVerdict(goals);
  if (!worst) return command(`Prove ${subject} again (stale)`, ServerCommand.prove, choice);
  const isSettled = worst !== 'proved' || goals.every(({ verdict, isStale }) => verdict && !isStale);
  const verdicts = goals.length === 1 ? worst : tally(goals);
  return command(`${isSettled ? verdictSigns[worst] : '…'} ${subject}: ${verdicts}`, ServerCommand.prove, choice);
}

function traceCommands(context: Context, top: Top, states: readonly GoalState[]): Command[] {
  const traced = states.filter((state) => summariseGoal(state).hasTrace).flatMap(({ goal }) => goal ?? []);
  const goal = traced.find(({ verdict }) => verdict === 'refuted') ?? traced[0];
  if (!goal) return [];
  const title = `Play the ${(goal.verdict === 'refuted' && goal.blockage?.kind) || 'trace'}`;
  return [
    command(title, context.hasViewer ? ViewerCommand.showTrace : ServerCommand.report, {
      top: top.id,
      goals: [goal.name],
    }),
  ];
}

function toggleCommand(title: string, file: string, module: string): Command {
  return command(title, ServerCommand.toggleTop, { uri: uriOf(file), module });
}

/** A design under a testbench is no top by itself, and neither is a part that one wants to prove alone. */
function lensesOfOtherModules({ projects }: Context, file: string, tops: readonly Top[]): CodeLens[] {
  const source = projects.source(file);
  if (!source) return [];
  const taken = new Set(tops.filter(({ target }) => target.file === file).map(({ target }) => target.top));
  return modulesIn(projects.workspaceOf(file), file).flatMap(({ name: { name, span } }) => {
    return taken.has(name) ? [] : [{ range: rangeOf(source, span), command: toggleCommand('Use as top', file, name) }];
  });
}

function commandsOfTop(context: Context, top: Top): Command[] {
  const states = top.goals();
  const choice = { top: top.id };
  const groups = [
    { subject: 'liveness', kinds: livenessKinds },
    { subject: 'properties', kinds: ['assertion', 'cover'] as const },
  ].map(({ subject, kinds }) => {
    const goals = states.map(summariseGoal).filter(({ kind }) => kinds.some((wanted) => wanted === kind));
    const isRunning = goals.some((goal) => goal.isRunning) || (states.length === 0 && top.proving.size > 0);
    return { goals, proof: proofCommand(subject, goals, { ...choice, kinds }, isRunning) };
  });
  const [liveness, properties] = groups;
  const isLivenessShown = liveness.goals.length > 0 || (properties.goals.length === 0 && !top.currentCheck);
  const settings = Object.entries(top.target.parameters).map(([name, value]) => `${name}=${value}`);
  return [
    isLivenessShown && liveness.proof,
    properties.goals.length > 0 && properties.proof,
    ...traceCommands(
      context,
      top,
      states.filter(({ goal }) => goal?.verdict === 'refuted'),
    ),
    liveness.goals.length > 0 &&
      command('Show fabric', context.hasViewer ? ViewerCommand.showFabric : ServerCommand.report, choice),
    context.hasViewer &&
      (Object.keys(top.hierarchy?.result.parameters ?? {}).length > 0 || settings.length > 0) &&
      command(settings.join(', ') || 'Parameters', ViewerCommand.setParameters, choice),
    context.analyses.isChosen(top) && toggleCommand('Stop using as top', top.survey.result.span.file, top.target.top),
  ].filter((entry) => entry !== false);
}

/** What goals that share a place are: copies of one goal, or the several goals of a bus. */
function nounFor(states: readonly GoalState[]): string {
  const [{ site }] = states;
  if (site.kind === 'contract') return 'contract';
  const lastPart = (name: string): string => withoutIndices(name).replace(/^.*\./, '');
  if (states.every((state) => lastPart(state.site.name) === lastPart(site.name))) return 'instance';
  return site.kind === 'liveness' ? 'liveness goal' : 'rule';
}

/** One lens serves all the instances that one line of source makes. */
function lensesOfGoals(context: Context, top: Top, file: string, isShared: (span: Span) => boolean): CodeLens[] {
  // Contracts and the rules of inferred buses are many, and proved with the rest. One needs a lens only once it is in doubt.
  const inferred = (top.check?.result.buses ?? []).filter(({ isDeclared }) => !isDeclared);
  const rules = new Set(inferred.flatMap(({ checked }) => checked.map(({ goal }) => goal)));
  const isRoutine = ({ kind, name }: GoalState['site']): boolean =>
    kind === 'contract' || (kind === 'assertion' && rules.has(name));
  const isShown = ({ site, goal }: GoalState): boolean =>
    !isRoutine(site) || (goal !== undefined && goal.verdict !== 'proved');
  const here = top.goals().filter((state) => state.site.span.file === file && isShown(state));
  return [...groupBy(here, ({ site }) => `${site.kind} ${site.span.start}`).values()].flatMap((states) => {
    const [{ site, inputs }] = states;
    const range = inputs.locate(site.span)?.range;
    if (!range) return [];
    const goals = states.map(summariseGoal);
    const alone = site.kind === 'contract' ? 'contract' : site.name;
    const subject = goals.length === 1 ? alone : counted(goals.length, nounFor(states));
    const choice = { top: top.id, goals: goals.map(({ name }) => name), kinds: [site.kind] };
    const isRunning = goals.some((goal) => goal.isRunning);
    const proof = proofCommand(isShared(site.span) ? `${subject} in ${top.title}` : subject, goals, choice, isRunning);
    return [proof, ...traceCommands(context, top, states)].map((entry) => ({ range, command: entry }));
  });
}

export function lensesOf(context: Context, file: string): CodeLens[] {
  const isRun = (top: Top): number => Number(top.isKept);
  const tops = context.analyses.topsUsing(file).sort((a, b) => isRun(b) - isRun(a));
  const places = tops.map(
    (top) => new Set(top.goals().flatMap(({ site }) => (site.span.file === file ? site.span.start : []))),
  );
  const isShared = ({ start }: Span): boolean => places.filter((starts) => starts.has(start)).length > 1;
  const ofTops = tops.flatMap((top) => {
    const { result, inputs } = top.survey;
    const range = result.span.file === file ? inputs.locate(result.span)?.range : undefined;
    const ofTop = range ? commandsOfTop(context, top).map((entry) => ({ range, command: entry })) : [];
    return [...ofTop, ...lensesOfGoals(context, top, file, isShared)];
  });
  return [...ofTops, ...lensesOfOtherModules(context, file, tops)];
}

export function registerLenses(context: Context): void {
  context.connection.onCodeLens(async ({ textDocument }) => {
    const file = fileOf(textDocument.uri);
    await context.analyses.whenSurveyed();
    return context.settings.codeLens ? lensesOf(context, file) : [];
  });
}
