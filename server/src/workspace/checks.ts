import { type Diagnostic, diagnostic } from '../base/diagnostic.ts';
import type { SourceUnit } from '../syntax/ast/index.ts';
import { headOf, instancesIn, isNamed } from '../syntax/walk.ts';
import { placeOf } from './loose-items.ts';
import { isSidecar } from './project.ts';
import type { Workspace } from './workspace.ts';

function duplicatesIn(workspace: Workspace, unit: SourceUnit): Diagnostic[] {
  const { libraryFiles, isOrdered } = workspace.project;
  if (libraryFiles.includes(unit.file)) return [];
  return unit.items.filter(isNamed).flatMap((item) => {
    const { name, span } = item.name;
    const first = workspace.choose(name, item.kind === 'package', undefined)?.item;
    if (!first || placeOf(first) === placeOf(item)) return [];
    const isShadowed = isOrdered || workspace.choose(name, item.kind === 'package', span.file)?.item !== item;
    const outcome = isShadowed ? 'Weft uses the first definition.' : 'Each top uses the definition nearest to it.';
    const related = [{ span: first.name.span, message: 'The first definition.' }];
    const severity = isShadowed ? 'warning' : 'information';
    return [
      diagnostic('duplicate-definition', span, `\`${name}\` is defined more than once. ${outcome}`, {
        related,
        severity,
      }),
    ];
  });
}

/** An annotated module may have no source, but one that is not even instantiated may be a slip of the pen. */
function idleAnnotationsIn(workspace: Workspace, { annotations }: SourceUnit): Diagnostic[] {
  const { units } = workspace;
  const instantiates = (file: string, name: string): boolean =>
    units.preprocessed(file).output.text.includes(name) &&
    units
      .unit(file)
      .items.flatMap(instancesIn)
      .some(({ module }) => module.name === name);
  return annotations.flatMap(({ module }) => {
    if (!module || workspace.find(module.name).length > 0) return [];
    const sources = workspace.roots.filter((file) => !isSidecar(file));
    if (sources.length === 0 || sources.some((file) => instantiates(file, module.name))) return [];
    const message = `No source defines or instantiates \`${module.name}\`, so this block does not apply to it.`;
    return [diagnostic('bad-annotation', module.span, message, { severity: 'warning' })];
  });
}

/** What stands outside modules and has no effect, though it may be meant to. */
function idleItemsIn(workspace: Workspace, { file, items }: SourceUnit): Diagnostic[] {
  return items.flatMap((item) => {
    if (item.kind === 'unsupported' && !item.isInert)
      return [diagnostic('unsupported', item.span, `Weft ignores this ${item.what}.`)];
    if (item.kind !== 'bind') return [];
    if (!workspace.roots.includes(file))
      return [diagnostic('unsupported', item.span, 'A `bind` in a library directory is not applied. List this file.')];
    const head = headOf(item.target) ?? '';
    if (workspace.definition(head)) return [];
    return [diagnostic('unsupported', item.span, `This \`bind\` is not applied: no source defines \`${head}\`.`)];
  });
}

/** The faults of a file that show only beside the other files. */
export function crossFileDiagnostics(workspace: Workspace, unit: SourceUnit): Diagnostic[] {
  return [...duplicatesIn(workspace, unit), ...idleAnnotationsIn(workspace, unit), ...idleItemsIn(workspace, unit)];
}
