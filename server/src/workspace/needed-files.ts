import { createHash } from 'node:crypto';
import { remember } from '../base/collections.ts';
import type { SourceUnit } from '../syntax/ast/index.ts';
import { tokenize } from '../syntax/lexer.ts';
import { stringValue } from '../syntax/literals.ts';
import type { Preprocessed } from '../syntax/preprocess/result.ts';
import { instancesIn } from '../syntax/walk.ts';
import type { Found, Workspace } from './workspace.ts';

interface Mentions {
  readonly packages: ReadonlySet<string>;
  /** Strings that look like the name of a file, which `$readmemh` may be given through a parameter. */
  readonly paths: readonly string[];
}

const mentionsByUnit = new WeakMap<SourceUnit, Mentions>();

function mentionsOf(workspace: Workspace, unit: SourceUnit): Mentions {
  return remember(mentionsByUnit, unit, () => {
    const { output, comments } = workspace.units.preprocessed(unit.file);
    const texts = [output, ...comments.map(({ raw }) => raw)].map(({ text }) => text);
    const tokens = texts.filter((text) => text.includes('::') || text.includes('"')).flatMap(tokenize);
    return {
      packages: new Set(
        tokens.filter((_, index) => tokens[index + 1]?.text === '::').map(({ text }) => text.replace(/^\\/, '')),
      ),
      paths: tokens
        .filter(({ kind, text }) => kind === 'string' && /^"[^%\n]+\.\w+"$/.test(text))
        .map(({ text }) => stringValue(text)),
    };
  });
}

function namesUsedBy({ item }: Found): string[] {
  const types =
    item.kind === 'package' || item.kind === 'primitive'
      ? []
      : [...item.ports, ...item.items].flatMap((port) => (port.kind === 'port' ? [port.type] : []));
  const interfaces = types.flatMap((type) =>
    (type.kind === 'interface' || type.kind === 'named') && type.name ? [type.name] : [],
  );
  return [...instancesIn(item).map(({ module }) => module), ...interfaces].map(({ name }) => name);
}

/** The units of `module`, of all that it names, and `looseUnits`, which any design may draw on. */
export function unitsNeeded(
  workspace: Workspace,
  looseUnits: readonly SourceUnit[],
  module: string,
  lookUp: (name: string) => readonly Found[],
): SourceUnit[] {
  const names = new Set([
    module,
    ...workspace
      .binds()
      .flatMap(instancesIn)
      .map((instance) => instance.module.name),
  ]);
  const units = new Set<SourceUnit>();
  const addUnit = (unit: SourceUnit): void => {
    if (!units.has(unit)) for (const name of mentionsOf(workspace, unit).packages) names.add(name);
    units.add(unit);
  };
  looseUnits.forEach(addUnit);
  for (const name of names) {
    for (const { span } of workspace.sidecarBlocks(name))
      addUnit(workspace.units.unit(workspace.rootsOf(span.file)[0]));
    for (const found of lookUp(name)) {
      addUnit(found.unit);
      for (const used of namesUsedBy(found)) names.add(used);
    }
  }
  return [...units];
}

/** With their includes, their data files, and the files that define their macros. */
export function filesBehind(workspace: Workspace, units: readonly SourceUnit[]): string[] {
  const files = units.flatMap((unit) => {
    const { includes, macroUses } = workspace.units.preprocessed(unit.file);
    const data = mentionsOf(workspace, unit).paths.flatMap((path) => workspace.dataFile(path, unit.file) ?? []);
    return [unit, ...includes, ...macroUses.flatMap(({ macro }) => macro?.span ?? []), ...data].map(({ file }) => file);
  });
  return [...new Set(files)];
}

const macroTexts = new WeakMap<Preprocessed, string>();

/** A digest of the meanings of the macros that a unit uses or tests. */
export function macrosIn(workspace: Workspace, { file }: SourceUnit): string {
  const preprocessed = workspace.units.preprocessed(file);
  return remember(macroTexts, preprocessed, () => {
    const meanings = preprocessed.macroUses.map(({ name, macro }) => [name, macro?.parameters, macro?.body]);
    return createHash('sha256').update(JSON.stringify(meanings)).digest('base64');
  });
}
