// An analysis process. It runs one job at a time for the language server, which may end it at any moment.
import { isDeepStrictEqual } from 'node:util';
import { Worker } from 'node:worker_threads';
import { Budget } from '../../base/budget.ts';
import { remember } from '../../base/collections.ts';
import { InputError } from '../../base/diagnostic.ts';
import { SourceText } from '../../base/source.ts';
import { Session } from '../../pipeline/session.ts';
import { kindOfPath, readText } from '../../workspace/files.ts';
import { Workspace } from '../../workspace/workspace.ts';
import { keepHeapSmall } from '../heap.ts';
import { applyOverlay } from '../projects.ts';
import { hierarchyOf } from './hierarchy.ts';
import type { Job, Order, Reply, Results, Snapshot } from './jobs.ts';

const millisecondsBetweenProgress = 100;

const projects = new Map<string, { readonly session: Session; open: readonly string[] }>();
let controller = new AbortController();

function send(reply: Reply): void {
  process.send?.(reply);
}

function sessionFor({ project, overlays, ownFiles }: Snapshot): Session {
  const known = remember(projects, project.root, () => ({ session: new Session(new Workspace(project)), open: [] }));
  const { workspace } = known.session;
  if (!isDeepStrictEqual(workspace.project, project)) workspace.setProject(project);
  for (const file of new Set([...known.open, ...overlays.keys()])) {
    applyOverlay(workspace, file, overlays.get(file), ownFiles.includes(file));
  }
  known.open = [...overlays.keys()];
  return known.session;
}

/** Nothing watches the files outside the workspace's folders, so the disk has the last word. */
function currentSources(session: Session, { target }: Job): SourceText[] {
  const { workspace } = session;
  for (const { file } of session.sourcesOf(target)) {
    if (workspace.files.hasOverlay(file)) continue;
    const known = workspace.files.tryRead(file);
    const isSame = known instanceof SourceText && kindOfPath(file) === 'file' && readText(file) === known.text;
    if (!isSame) workspace.fileChanged(file);
  }
  return session.sourcesOf(target);
}

function run(session: Session, job: Job): Promise<Results[keyof Results]> {
  const budget = Budget.ofSeconds(job.seconds, controller.signal);
  send({ kind: 'inputs', texts: new Map(currentSources(session, job).map(({ file, text }) => [file, text])) });
  if (job.kind === 'prove') {
    let last = { stage: '', at: 0 };
    return session.prove(
      job.target,
      {
        ...job.options,
        onGoal: (goal) => send({ kind: 'goal', goal }),
        onProgress: (progress) => {
          if (progress.stage === last.stage && performance.now() - last.at < millisecondsBetweenProgress) return;
          last = { stage: progress.stage, at: performance.now() };
          send({ kind: 'progress', progress });
        },
      },
      budget,
    );
  }
  if (job.kind === 'graph') return session.graph(job.target, budget);
  const top = hierarchyOf(session.design(job.target));
  if (top) send({ kind: 'hierarchy', top });
  return session.check(job.target, budget, {
    forEditor: true,
    onQuickAnswer: (result) => send({ kind: 'quick', result }),
  });
}

keepHeapSmall();
process.on('message', async (order: Order) => {
  if (order.kind === 'cancel') return controller.abort();
  controller = new AbortController();
  try {
    for (const { session } of projects.values())
      for (const file of order.changedOnDisk) session.workspace.fileChanged(file);
    send({ kind: 'done', result: await run(sessionFor(order.snapshot), order.job) });
  } catch (error) {
    const { message, stack } = error instanceof Error ? error : new Error(`${error}`);
    send({ kind: 'failed', message, stack: error instanceof InputError ? undefined : stack });
  }
});

// A solver may hold this thread for minutes, so another one notices that the server was killed.
const orphanWatch = `import('node:process').then(({ kill }) => setInterval(() => {
  try { kill(${process.ppid}, 0); } catch { kill(${process.pid}, 'SIGKILL'); }
}, 500))`;
new Worker(orphanWatch, { eval: true }).unref();
process.on('disconnect', () => process.exit());
