import type { SourceText, Span } from '../base/source.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { covers, type Entity } from './index/types.ts';

const LONGEST_TEXT = 160;

/** On one line, without comments. */
function textOf(workspace: Workspace, span: Span | undefined): string {
  if (!span) return '';
  const written = workspace.source(span.file).text.slice(span.start, span.end);
  const text = written
    .replace(/("(?:\\.|[^"\\])*")|\/\/.*|\/\*[\s\S]*?\*\//g, '$1')
    .replace(/\s+/g, ' ')
    .trim();
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
}

/** The declaration of one name, as it would be written alone. */
export function declarationText(workspace: Workspace, { kind, name, node }: Entity): string {
  const text = (part: { span: Span } | undefined): string => textOf(workspace, part?.span);
  const join = (...parts: (string | undefined | false)[]): string => parts.filter(Boolean).join(' ');
  if (!node) return join(kind === 'net' ? 'wire' : kind === 'variable' ? 'int' : kind, name.name);
  if (!node.kind && !('type' in node)) return join(name.name, node.value && `= ${text(node.value)}`);
  if ('type' in node) {
    // All that a macro declares has the span of its use.
    if (node.type.span.start < node.type.span.end && covers(node.type.span, name.span.file, name.span.end))
      return text(node.type);
    const declarator = join(
      text(node.type),
      name.name,
      node.unpacked.map(text).join(''),
      'value' in node && node.value && `= ${text(node.value)}`,
    );
    if (!node.kind) return declarator;
    if (node.kind === 'parameter') return join(node.isLocal ? 'localparam' : 'parameter', declarator);
    return join(
      node.kind === 'typedef' && 'typedef',
      'direction' in node && node.direction,
      'netType' in node && node.netType,
      declarator,
    );
  }
  switch (node.kind) {
    case 'type-parameter':
      return join(node.isLocal ? 'localparam' : 'parameter', 'type', name.name, node.value && `= ${text(node.value)}`);
    case 'instance':
      return join(
        node.module.name,
        node.parameters.length > 0 && `#(${node.parameters.map(text).join(', ')})`,
        name.name,
        node.dimensions.map(text).join(''),
      );
    case 'function':
      return join(
        'function',
        node.returnType.kind !== 'implicit' || node.returnType.packed.length > 0 ? text(node.returnType) : '',
        name.name,
      );
    case 'gate':
    case 'modport':
    case 'temporal-declaration':
    case 'immediate-assertion':
    case 'concurrent-assertion':
      return text(node);
    default:
      return join(kind === 'block' ? 'begin :' : kind, name.name);
  }
}

function commentLinesAbove(source: SourceText, line: number): string[] {
  const lines: string[] = [];
  let isInBlock = false;
  for (let above = line - 1; above >= 0 && lines.length < 30; above--) {
    const text = source.lineText(above).trim();
    const endsBlock = text.endsWith('*/') && (text.startsWith('/*') || !text.includes('/*'));
    if (!isInBlock && !endsBlock && !text.startsWith('//')) break;
    if (text.startsWith('/*@') || /\bendannotate\b/.test(text)) return [];
    isInBlock = (isInBlock || endsBlock) && !text.includes('/*');
    lines.unshift(text.replace(/^\/\/[/!]*|^\/\*+|\*+\/$|^\*+/g, '').trim());
  }
  return lines;
}

/** The comment at the end of a declaration's line, or else the one right above it. */
export function commentOn(workspace: Workspace, { file, start, end }: Span): string {
  const source = workspace.source(file);
  const { line, character } = source.positionAt(start);
  const trailing = /^(?:[^"/]|\/(?!\/))*\/\/[/!<]*(.*)/.exec(source.lineText(line).slice(character + end - start))?.[1];
  const lines = trailing === undefined ? commentLinesAbove(source, line) : [trailing.trim()];
  return lines.filter((text) => /[\p{L}\d]/u.test(text)).join('\n');
}
