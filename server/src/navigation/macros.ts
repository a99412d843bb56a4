import { uniqueBy } from '../base/collections.ts';
import { SourceText, type Span } from '../base/source.ts';
import type { Macro } from '../syntax/preprocess/macros.ts';
import type { Preprocessed } from '../syntax/preprocess/result.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { covers, keyOfPlace } from './index/types.ts';
import type { Reference } from './references.ts';
import { commentsBetween, tokensOf } from './tokens.ts';

export function preprocessedFor(workspace: Workspace, file: string): Preprocessed {
  return workspace.units.preprocessed(workspace.rootsOf(file)[0]);
}

export function macroAt(
  workspace: Workspace,
  file: string,
  offset: number,
): { name: string; span: Span; macro?: Macro } | undefined {
  const { macroUses, definitions } = preprocessedFor(workspace, file);
  const defined = definitions.find(({ span }) => span && covers(span, file, offset));
  if (defined?.span) return { name: defined.name, span: defined.span, macro: defined };
  return macroUses.find(({ span }) => covers({ ...span, start: span.start - 1 }, file, offset));
}

export function includeAt(
  workspace: Workspace,
  file: string,
  offset: number,
): { span: Span; file: string } | undefined {
  return preprocessedFor(workspace, file).includes.find(({ span }) => covers(span, file, offset));
}

/** Text that `` `ifdef `` or `translate_off` leaves out. In a header, that is as its first inclusion sees it. */
export function inactiveRegions(workspace: Workspace, file: string): Span[] {
  const { inactiveRegions: regions, definitions } = preprocessedFor(workspace, file);
  const wasRead = (region: Span): boolean =>
    definitions.some(({ span }) => span && covers(region, span.file, span.start));
  return uniqueBy(
    regions.filter((region) => region.file === file && !wasRead(region)),
    keyOfPlace,
  );
}

function sourcesOf(workspace: Workspace): SourceText[] {
  const included = workspace.roots.flatMap((file) =>
    workspace.units.preprocessed(file).includes.map((each) => each.file),
  );
  const files = new Set([...workspace.roots, ...included, ...workspace.project.headers]);
  return [...files].map((file) => workspace.files.tryRead(file)).filter((source) => source instanceof SourceText);
}

/** Found in the text itself, so that inactive branches and the bodies of unused macros count too. */
export function macroPlaces(workspace: Workspace, name: string, onlyFile?: string): Reference[] {
  const pattern = new RegExp(
    `\`(?:(define|undef|ifdef|ifndef|elsif)[ \\t]+)?${name.replace(/\W/g, '\\$&')}(?![\\w$])`,
    'g',
  );
  return (onlyFile ? [workspace.source(onlyFile)] : sourcesOf(workspace)).flatMap((source) => {
    const matches = [...source.text.matchAll(pattern)];
    const backticks = new Set(
      matches.length > 0 ? tokensOf(source).flatMap(({ text, start }) => (text === '`' ? [start] : [])) : [],
    );
    const annotations =
      matches.length > 0
        ? commentsBetween(source.text, 0, source.text.length).filter(({ text }) => /^\/\*@|^..\s*psl\b/.test(text))
        : [];
    const isCode = (index: number): boolean =>
      backticks.has(index) || annotations.some(({ start, end }) => start < index && index < end);
    return matches
      .filter(({ index }) => isCode(index))
      .map(({ 0: written, 1: directive, index }) => {
        const end = index + written.length;
        const isDeclaration = directive === 'define';
        return { span: { file: source.file, start: end - name.length, end }, isDeclaration, isWrite: isDeclaration };
      });
  });
}

/** Those that the file sees come first, then all that it could include. */
export function knownMacros(workspace: Workspace, file: string): Macro[] {
  const { units, project } = workspace;
  const own = preprocessedFor(workspace, file);
  const others = [...project.headers, ...workspace.roots].flatMap((other) => units.preprocessed(other).definitions);
  const used = own.macroUses.flatMap(({ macro }) => macro ?? []);
  return uniqueBy([...own.definitions.toReversed(), ...used, ...units.predefinedMacros, ...others], ({ name }) => name);
}

export function macroSignature({ name, parameters }: Macro): string {
  const list = parameters?.map((parameter) =>
    parameter.fallback === undefined ? parameter.name : `${parameter.name} = ${parameter.fallback}`,
  );
  return list ? `${name}(${list.join(', ')})` : name;
}
