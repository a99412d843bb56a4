import { setImmediate as nextTurn } from 'node:timers/promises';
import { remember } from '../../base/collections.ts';
import { SourceText, type Span } from '../../base/source.ts';
import type { Target } from '../../pipeline/results.ts';
import type { ModuleDeclaration } from '../../syntax/ast/index.ts';
import { instancesIn } from '../../syntax/walk.ts';
import { isSource } from '../../workspace/project.ts';
import type { Workspace } from '../../workspace/workspace.ts';

/** A request that comes in meanwhile waits for one slice at most. */
export const millisecondsPerSlice = 15;

/** What is known of a top without elaborating it. */
export interface Survey {
  readonly target: Target;
  /** The module's name. */
  readonly span: Span;
  readonly files: readonly string[];
  /** All that makes the design beside the text of its files. */
  readonly setup: string;
}

const formalTexts = new WeakMap<SourceText, boolean>();

/** Only then can a proof read files that a check does not. */
function mentionsFormal(workspace: Workspace, file: string): boolean {
  const source = workspace.files.tryRead(file);
  return source instanceof SourceText && remember(formalTexts, source, () => source.text.includes('FORMAL'));
}

export function surveyOf(workspace: Workspace, target: Target): Survey | undefined {
  const span = workspace.definition(target.top, target.file)?.name.span;
  if (!span || span.file !== (target.file ?? span.file)) return undefined;
  const plain = workspace.filesOf(target.top, span.file);
  const isFormal = plain.some((file) => mentionsFormal(workspace, file));
  const files = isFormal
    ? [...new Set([...plain, ...workspace.withDefine('FORMAL').filesOf(target.top, span.file)])]
    : plain;
  const { defines, includeDirectories, libraryDirectories, isOrdered } = workspace.project;
  const readings = isFormal ? [workspace, workspace.withDefine('FORMAL')] : [workspace];
  const macros = readings.map((reading) => reading.macrosOf(target.top, span.file));
  const setup = JSON.stringify([files.toSorted(), macros, defines, includeDirectories, libraryDirectories, isOrdered]);
  return { target: { ...target, file: span.file }, span, files, setup };
}

interface Wanted {
  /** The tops declared in these files are wanted, and `limit` more that use each. */
  readonly files: readonly string[];
  readonly limit: number;
  /** Wanted whether or not their files are open. */
  readonly isKept: (target: Target) => boolean;
  /** Modules to treat as tops. */
  readonly chosen: readonly Target[];
}

/** A top with no ports that the project does not name. It is analysed only while its own file is open. */
function isTestbench(workspace: Workspace, { top, file }: Target): boolean {
  return workspace.project.tops.length === 0 && workspace.definition(top, file)?.ports.length === 0;
}

/** The modules that a file declares. */
export function modulesIn(workspace: Workspace, file: string): ModuleDeclaration[] {
  const items = isSource(file) ? workspace.units.unit(file).items : [];
  return items.flatMap((item) => (item.kind === 'module' && item.name.span.file === file ? [item] : []));
}

function outermostIn(workspace: Workspace, file: string): Survey[] {
  const modules = modulesIn(workspace, file);
  const inner = new Set(
    modules.flatMap((owner) =>
      instancesIn(owner)
        .map(({ module }) => module.name)
        .filter((name) => name !== owner.name.name),
    ),
  );
  return modules.flatMap(({ name: { name } }) =>
    inner.has(name) ? [] : (surveyOf(workspace, { top: name, file, parameters: {} }) ?? []),
  );
}

export interface Tops {
  readonly wanted: readonly Survey[];
  /** These stand in as tops for the open files that no other top uses. */
  readonly standIns: readonly Survey[];
}

/** Gives way to other work as it goes. */
export async function surveyTops(workspace: Workspace, { files, limit, isKept, chosen }: Wanted): Promise<Tops> {
  while (!workspace.indexSome(millisecondsPerSlice)) await nextTurn();
  const targets = workspace.tops().map(({ module, ...rest }) => ({ top: module, ...rest }));
  const room = new Map(files.map((file) => [file, limit]));
  const wanted = chosen.flatMap((target) => surveyOf(workspace, target) ?? []);
  let sliceEnd = performance.now() + millisecondsPerSlice;
  for (const target of targets) {
    if (performance.now() > sliceEnd) {
      await nextTurn();
      sliceEnd = performance.now() + millisecondsPerSlice;
    }
    const survey = surveyOf(workspace, target);
    if (!survey) continue;
    const isOpen = room.has(survey.span.file);
    if (!isOpen && !isKept(survey.target) && isTestbench(workspace, target)) continue;
    const served = survey.files.filter((file) => (room.get(file) ?? 0) > 0);
    for (const file of served) room.set(file, (room.get(file) ?? 0) - 1);
    if (served.length > 0 || isOpen || isKept(survey.target)) wanted.push(survey);
  }
  const unused = files.filter((file) => !wanted.some((survey) => survey.files.includes(file)));
  return { wanted, standIns: unused.flatMap((file) => outermostIn(workspace, file)) };
}
