import { type Event, ThemeIcon, type TreeDataProvider, TreeItem, TreeItemCollapsibleState } from 'vscode';
import { listed } from '../../server/src/base/wording.ts';
import { tally } from '../../server/src/lsp/features/verdicts.ts';
import { inert } from '../../server/src/lsp/markdown.ts';
import type { GoalChoice, GoalSummary, TopSummary } from '../../server/src/lsp/protocol.ts';
import type { ViewGoal } from '../../server/src/report/view.ts';
import { iconOf } from './icons.ts';
import type { Server } from './server.ts';

interface Note {
  readonly label: string;
  readonly icon: string;
}

/** Tops and goals are choices, so that their buttons can pass them to commands. */
type Row =
  | (GoalChoice & { readonly row: 'top'; readonly summary: TopSummary })
  | (GoalChoice & { readonly row: 'goal'; readonly summary: GoalSummary })
  | (Note & { readonly row: 'note' });

const urgency = ['refuted', 'unknown', undefined, 'proved'];

function topItem({ id, title, goals, activity }: TopSummary): TreeItem {
  const item = new TreeItem(inert(title), TreeItemCollapsibleState.Expanded);
  item.id = id;
  item.description = tally(goals) || (activity ?? 'no goals');
  item.iconPath = iconOf(goals, activity === 'proving');
  item.contextValue = `top ${activity === 'proving' ? 'running' : 'idle'}`;
  return item;
}

function goalItem(choice: GoalChoice, goal: GoalSummary): TreeItem {
  const { name, kind, verdict, isStale, isRunning, seconds, hasTrace } = goal;
  const isJudged = verdict !== undefined && !isStale;
  const item = new TreeItem(inert(name), TreeItemCollapsibleState[isJudged ? 'Collapsed' : 'None']);
  const state = isJudged ? [verdict, `${seconds?.toFixed(2)} s`] : [verdict && `stale, was ${verdict}`];
  item.id = JSON.stringify([choice.top, kind, name]);
  item.description = [kind !== 'liveness' && kind, ...state].filter(Boolean).join(' · ');
  item.iconPath = iconOf([goal], isRunning);
  item.contextValue = `${isRunning ? 'running' : 'idle'}${hasTrace ? ' trace' : ''}`;
  item.command = { title: 'Go to Source', command: 'weft.revealGoal', arguments: [choice] };
  return item;
}

function notesOf({ reason, engine, warnings, blockage, candidate, assumptions }: ViewGoal): Note[] {
  const note = (icon: string, label: string): Note => ({ icon, label });
  return [
    ...(reason ? [note('info', reason)] : []),
    ...(warnings ?? []).map((text) => note('warning', text)),
    ...(blockage?.waits ?? []).map(({ text }) => note('arrow-right', text)),
    ...(candidate?.full.length ? [note('info', `Perhaps full: ${listed(candidate.full)}`)] : []),
    ...(candidate?.empty.length ? [note('info', `Perhaps empty: ${listed(candidate.empty)}`)] : []),
    ...(assumptions ?? []).map((text) => note('law', `Assumes: ${text}`)),
    ...(engine ? [note('gear', `Method: ${engine}`)] : []),
  ];
}

/** Top modules, their goals, and under each verdict its reason and assumptions. */
export class GoalsTree implements TreeDataProvider<Row> {
  readonly onDidChangeTreeData: Event<void>;

  constructor(private readonly server: Server) {
    this.onDidChangeTreeData = server.onDidChange;
  }

  getTreeItem(row: Row): TreeItem {
    if (row.row === 'top') return topItem(row.summary);
    if (row.row === 'goal') return goalItem(row, row.summary);
    const item = new TreeItem(inert(row.label.replaceAll('`', '')));
    item.iconPath = new ThemeIcon(row.icon);
    return item;
  }

  async getChildren(parent?: Row): Promise<Row[]> {
    if (!parent) return [...this.server.tops.values()].map((summary) => ({ row: 'top', top: summary.id, summary }));
    if (parent.row === 'note') return [];
    const { top } = parent;
    if (parent.row === 'top') {
      return parent.summary.goals
        .toSorted((a, b) => urgency.indexOf(a.verdict) - urgency.indexOf(b.verdict))
        .map((summary) => ({ row: 'goal', top, goals: [summary.name], kinds: [summary.kind], summary }));
    }
    const found = await this.server.request('weft/goal', { top, name: parent.summary.name, kind: parent.summary.kind });
    return found ? notesOf(found.goal).map((note) => ({ row: 'note', ...note })) : [];
  }
}
