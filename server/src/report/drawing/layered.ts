import Elk from 'elkjs/lib/elk.bundled.js';
import type { ElkExtendedEdge, ElkNode, ElkPort } from 'elkjs/lib/elk-api.js';
import { flowOrder } from './flow-order.ts';
import type { Point, Side } from './geometry.ts';
import { type ArrangedLevel, type Level, type Part, portKey } from './level.ts';
import { branchPitch, openGroupPadding as padding } from './symbols.ts';

const elk = new Elk();

/** Above this many parts, the best placement takes too long. */
const largeLevel = 150;

function optionsFor({ parts, leastWidth }: Level): Record<string, string> {
  const isLarge = parts.length > largeLevel;
  return {
    'elk.algorithm': 'layered',
    'elk.direction': 'RIGHT',
    'elk.edgeRouting': 'ORTHOGONAL',
    'elk.padding': `[top=${padding.top},left=${padding.side},bottom=${padding.bottom},right=${padding.side}]`,
    'elk.portConstraints': 'FIXED_SIDE',
    'elk.separateConnectedComponents': 'false',
    'elk.nodeSize.constraints': 'MINIMUM_SIZE',
    'elk.nodeSize.minimum': `(${leastWidth},0)`,
    'elk.spacing.nodeNode': '14',
    'elk.spacing.portPort': `${branchPitch}`,
    'elk.spacing.edgeNode': '12',
    'elk.spacing.edgeEdge': '8',
    'elk.layered.spacing.nodeNodeBetweenLayers': '22',
    'elk.layered.spacing.edgeNodeBetweenLayers': '12',
    'elk.layered.spacing.edgeEdgeBetweenLayers': '8',
    'elk.layered.cycleBreaking.strategy': 'MODEL_ORDER',
    'elk.layered.feedbackEdges': 'true',
    'elk.layered.thoroughness': isLarge ? '1' : '20',
    'elk.layered.layering.strategy': isLarge ? 'LONGEST_PATH_SOURCE' : 'NETWORK_SIMPLEX',
    'elk.layered.nodePlacement.strategy': isLarge ? 'BRANDES_KOEPF' : 'NETWORK_SIMPLEX',
  };
}

function portOn(id: string, side: Side, at?: Point): ElkPort {
  return { id, x: at?.x ?? 0, y: at?.y ?? 0, width: 0, height: 0, layoutOptions: { 'elk.port.side': side } };
}

function nodeOf({ width, height, ports }: Part, index: number): ElkNode & { ports: ElkPort[] } {
  const layoutOptions = {
    'elk.portConstraints': ports ? 'FIXED_POS' : 'FIXED_SIDE',
    'elk.portAlignment.default': 'CENTER',
  };
  return { id: `part${index}`, width, height, ports: [], layoutOptions };
}

/** Left to right in the direction of the packets, with orthogonal wires. */
export async function arrangeInLayers(level: Level): Promise<ArrangedLevel> {
  const children = level.parts.map(nodeOf);
  const boundary: ElkPort[] = [];
  const attach = (end: number | Side, wire: number, usualSide: Side): string => {
    const id = `${usualSide}${wire}`;
    if (typeof end === 'string') boundary.push(portOn(id, end));
    else {
      const port = level.parts[end].ports?.[portKey(wire, usualSide === 'WEST')];
      children[end].ports.push(portOn(id, port?.side ?? usualSide, port));
    }
    return id;
  };
  const edges = level.wires.map(
    ({ from, to }, wire): ElkExtendedEdge => ({
      id: `wire${wire}`,
      sources: [attach(from, wire, 'EAST')],
      targets: [attach(to, wire, 'WEST')],
    }),
  );
  const inFlow = flowOrder(level).map((part) => children[part]);
  // ELK places ports only on a node that has a parent.
  const group: ElkNode = { id: 'group', children: inFlow, edges, ports: boundary, layoutOptions: optionsFor(level) };
  const placed = (await elk.layout({ id: 'page', children: [group] })).children?.[0] ?? group;
  const byId = new Map(placed.children?.map((child) => [child.id, child]));
  return {
    width: placed.width ?? 0,
    height: placed.height ?? 0,
    positions: children.map(({ id }) => ({ x: byId.get(id)?.x ?? 0, y: byId.get(id)?.y ?? 0 })),
    routes: (placed.edges ?? []).map(({ sections = [] }) =>
      sections.flatMap(({ startPoint, bendPoints = [], endPoint }) => [startPoint, ...bendPoints, endPoint]),
    ),
  };
}
