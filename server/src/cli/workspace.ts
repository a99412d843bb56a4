import { on, once } from 'node:events';
import { dirname, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../base/diagnostic.ts';
import { SourceText } from '../base/source.ts';
import { listed } from '../base/wording.ts';
import type { Design } from '../circuit/netlist.ts';
import type { Target } from '../pipeline/results.ts';
import { Session } from '../pipeline/session.ts';
import type { Place } from '../report/report.ts';
import { projectOfArguments } from '../workspace/configuration.ts';
import type { Project } from '../workspace/project.ts';
import { Workspace } from '../workspace/workspace.ts';

const MILLISECONDS_TO_SETTLE = 100;

function reportInputError(error: unknown): void {
  if (!(error instanceof InputError)) throw error;
  console.error(`weft: ${error.message}`);
}

const isPlain = ({ modules, diagnostics }: Design): boolean =>
  modules.every(({ annotations, assertions }) => annotations.length + assertions.length === 0) &&
  diagnostics.every(({ severity }) => severity !== 'error');

/** The design that a command line names. */
export class CommandDesign {
  readonly session: Session;

  constructor(
    private readonly words: readonly string[],
    private readonly isFormal: boolean,
  ) {
    this.session = new Session(new Workspace(this.readProject()));
  }

  /**
   * Beside a top with an environment block, one with no annotation, assertion or error is a spare part of a library.
   * Alone it lacks the logic that it was written for, so its verdicts would mislead.
   */
  mainTops(): { tops: Target[]; spare: Target[] } {
    const { session } = this;
    const all = session.tops();
    if (all.length < 2 || session.workspace.project.tops.length > 0) return { tops: all, spare: [] };
    const hasEnvironment = (target: Target): boolean =>
      session.design(target).top.annotations.some(({ kind }) => kind === 'environment');
    const spare = all.some(hasEnvironment) ? all.filter((target) => isPlain(session.design(target))) : [];
    return { tops: all.filter((target) => !spare.includes(target)), spare };
  }

  /** For a command that writes one design. */
  onlyTop(): Target {
    const { tops } = this.mainTops();
    if (tops.length === 1) return tops[0];
    if (tops.length === 0) throw new InputError('there is no module to work on');
    throw new InputError(`there are several top modules: ${listed(tops.map(({ top }) => top))}. Choose one with --top`);
  }

  lineAt({ file, line }: Place): string {
    return this.session.workspace.source(resolve(file)).lineText(line - 1);
  }

  /** Runs the job now, and again after each change to what it read. It ends only with the process. */
  async watch(job: () => Promise<unknown>): Promise<never> {
    for (;;) {
      await job().catch(reportInputError);
      await this.nextChange();
    }
  }

  private async nextChange(): Promise<void> {
    const { project, files } = this.session.workspace;
    // Editors save by replacing a file, which only a watch on its folder survives.
    const folders = [...project.files, ...project.configurationFiles, ...files.consulted].map((file) => dirname(file));
    const { watch } = await import('chokidar');
    const options = { ignoreInitial: true, depth: 0, ignorePermissionErrors: true };
    const watcher = watch([...new Set([project.root, ...folders])], options);
    const events = on(watcher, 'all');
    await once(watcher, 'ready');
    console.error('Watching for changes. Press Ctrl+C to stop.');
    while (!this.refresh()) {
      await events.next();
      await setTimeout(MILLISECONDS_TO_SETTLE);
    }
    await watcher.close();
  }

  /** Reads everything again, which also catches a save during the run. Returns whether anything differs. */
  private refresh(): boolean {
    const { workspace } = this.session;
    const { consulted } = workspace.files;
    const texts = (): unknown[] =>
      consulted.map((file) => workspace.files.tryRead(file)).map((each) => each instanceof SourceText && each.text);
    const before = [workspace.project, texts()];
    for (const file of consulted) workspace.fileChanged(file);
    try {
      workspace.setProject(this.readProject());
    } catch (error) {
      reportInputError(error);
    }
    return !isDeepStrictEqual(before, [workspace.project, texts()]);
  }

  private readProject(): Project {
    const project = projectOfArguments(this.words, process.cwd());
    return this.isFormal ? { ...project, defines: { FORMAL: '1', ...project.defines } } : project;
  }
}
