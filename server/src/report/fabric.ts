// A fabric as JSON, and as DOT for Graphviz.
import type { Fabric, FabricKind, FabricNode } from '../analysis/fabric/types.ts';

const SHAPES: Readonly<Record<FabricKind, string>> = {
  queue: 'box',
  fork: 'triangle',
  join: 'invtriangle',
  switch: 'trapezium',
  merge: 'invtrapezium',
  source: 'oval',
  sink: 'oval',
};

export function fabricJson({ nodes, edges, unrecovered, equivalence }: Fabric): string {
  // Spans are offsets into texts that a reader of the JSON does not have.
  const plain = nodes.map(({ span: _, ...node }) => node);
  return `${JSON.stringify({ format: 1, nodes: plain, edges, unrecovered, equivalence }, undefined, 2)}\n`;
}

/** Graphviz reads backslash escapes and character entities even in quoted strings. */
function quoted(lines: readonly string[]): string {
  return `"${lines.map((line) => line.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')).join('\\n')}"`;
}

function labelOf({ kind, name, capacity, role, fairness }: FabricNode): string[] {
  if (kind === 'queue') return [name ?? kind, ...(capacity === undefined ? [] : [`holds ${capacity}`])];
  const qualifier = fairness?.verdict === 'unfair' ? 'unfair ' : role && role !== 'environment' ? `${role} ` : '';
  return [`${qualifier}${kind}`, ...(name === undefined ? [] : [name])];
}

export function fabricDot({ nodes, edges }: Fabric): string {
  const lines = [
    ...nodes.map((node) => {
      const style = node.role === 'logic' ? ', style=dashed' : '';
      return `${node.id} [label=${quoted(labelOf(node))}, shape=${SHAPES[node.kind]}${style}];`;
    }),
    ...edges.map(({ from, to }) => `${from} -> ${to};`),
  ];
  return `digraph fabric {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;
}
