import { relative } from 'node:path';
import type { Span } from '../base/source.ts';
import { annotationSchema } from '../syntax/annotations/schema.ts';
import type { Annotation } from '../syntax/ast/index.ts';
import { commentOn, declarationText } from './describe.ts';
import { elaboratedFacts, type InstanceChooser } from './elaborated.ts';
import { covers, type Entity, placeOf } from './index/types.ts';
import { includeAt, macroAt, macroSignature } from './macros.ts';
import { entityAt } from './references.ts';
import type { Resolver } from './resolver.ts';

const MOST_LINES = 40;

export interface HoverText {
  readonly span: Span;
  readonly code: readonly string[];
  /** Paragraphs, with names between backticks. */
  readonly notes: readonly string[];
  /** The name in the declaration. */
  readonly declaration?: Span;
}

/** A module or subroutine with its parameters and ports. */
function declarationLines(resolver: Resolver, entity: Entity): string[] {
  const [parameters, ports] = (['parameters', 'ports'] as const).map((list) =>
    resolver
      .formalsOf(entity, list)
      .flatMap((formal) => (formal ? `  ${declarationText(resolver.workspace, formal)}` : [])),
  );
  const head = declarationText(resolver.workspace, entity);
  if (parameters.length > 0) return [`${head} #(`, ...parameters, ') (', ...ports, ')'];
  return ports.length > 0 ? [`${head} (`, ...ports, ')'] : [head];
}

function shortened(lines: readonly string[]): readonly string[] {
  return lines.length > MOST_LINES
    ? [...lines.slice(0, MOST_LINES - 1), `  … ${lines.length - MOST_LINES + 1} more lines`]
    : lines;
}

function annotationWords({ keyword, kind, entries }: Annotation): { span: Span; summary?: string }[] {
  const { summary, keys } = annotationSchema[kind];
  return [
    { span: keyword.span, summary },
    ...entries.flatMap((entry) => {
      const rule = keys?.[entry.key.name];
      const named = entry.form === 'instance' ? entry.arguments : [];
      return [
        { span: entry.key.span, summary: rule?.summary },
        ...named.map(({ name }) => ({ span: name.span, summary: rule?.arguments?.[name.name]?.summary })),
      ];
    }),
  ];
}

function annotationHover(resolver: Resolver, file: string, offset: number): HoverText | undefined {
  const { unit } = resolver.indexFor(file).root;
  const blocks = [
    ...unit.annotations,
    ...unit.items.flatMap((item) => ('annotations' in item ? item.annotations : [])),
  ];
  const word = blocks.flatMap(annotationWords).find(({ span }) => covers(span, file, offset));
  return word?.summary ? { span: word.span, code: [], notes: [word.summary] } : undefined;
}

export function hoverTextAt(
  resolver: Resolver,
  file: string,
  offset: number,
  chooseInstance: InstanceChooser,
): HoverText | undefined {
  const { workspace } = resolver;
  const included = includeAt(workspace, file, offset);
  if (included) return { span: included.span, code: [relative(workspace.project.root, included.file)], notes: [] };
  const use = macroAt(workspace, file, offset);
  if (use) {
    const { macro, span } = use;
    if (!macro) return { span, code: [], notes: [`The macro \`${use.name}\` is not defined here.`] };
    const code = shortened(`\`define ${macroSignature(macro)} ${macro.body}`.split(/[ \t]*\r?\n/));
    return { span, code, notes: [macro.span ? commentOn(workspace, macro.span) : "From the project's defines."] };
  }
  const found = entityAt(resolver, file, offset);
  if (!found) return annotationHover(resolver, file, offset);
  const { entity, occurrence } = found;
  const isImplicit = entity.kind === 'net' && !entity.node;
  const facts = isImplicit
    ? '1 bit, declared only by this use of its name.'
    : elaboratedFacts(resolver, entity, occurrence, chooseInstance);
  return {
    span: placeOf(occurrence.name),
    code: shortened(declarationLines(resolver, entity)),
    notes: [facts ?? '', commentOn(workspace, entity.name.span)],
    declaration: entity.name.span,
  };
}
