const UNSEEN = -1;
const ON_PATH = -2;

type Graph = readonly (readonly number[])[];

/** A small set of vertices that meets every cycle. */
export function feedbackSet(successors: Graph): number[] {
  // Most gates of a loop have one operand in it, or one reader. Without those, little is left for the costlier search.
  return withoutChains(successors, (forward) => withoutChains(reversed(forward), contractAndChoose));
}

function reversed(successors: Graph): Graph {
  const predecessors = successors.map((): number[] => []);
  for (const [from, targets] of successors.entries()) for (const to of targets) predecessors[to].push(from);
  return predecessors;
}

/** Every cycle through a vertex with one successor passes through that successor, which can stand in for it. */
function withoutChains(successors: Graph, choose: (smaller: Graph) => number[]): number[] {
  const kept: number[] = [];
  const standIns = new Int32Array(successors.length).fill(UNSEEN);
  for (let start = 0; start < successors.length; start++) {
    const path: number[] = [];
    let end = start;
    for (; standIns[end] === UNSEEN && successors[end].length === 1; end = successors[end][0]) {
      standIns[end] = ON_PATH;
      path.push(end);
    }
    if (standIns[end] < 0) standIns[end] = kept.push(end) - 1;
    for (const vertex of path) standIns[vertex] = standIns[end];
  }
  const contracted = kept.map((vertex) => successors[vertex].map((next) => standIns[next]));
  return choose(contracted).map((index) => kept[index]);
}

/** Levy and Low's contractions lose nothing. Where none applies, the vertex with the most paths through it is taken. */
function contractAndChoose(successors: Graph): number[] {
  const outgoing = successors.map((each) => new Set(each));
  const incoming = successors.map(() => new Set<number>());
  for (const [from, targets] of successors.entries()) for (const to of targets) incoming[to].add(from);
  const remaining = new Set(successors.keys());
  const pending = [...remaining];
  const chosen: number[] = [];

  const remove = (vertex: number): void => {
    remaining.delete(vertex);
    for (const from of incoming[vertex]) if (outgoing[from].delete(vertex)) pending.push(from);
    for (const to of outgoing[vertex]) if (incoming[to].delete(vertex)) pending.push(to);
  };
  const bypass = (vertex: number): void => {
    for (const from of incoming[vertex]) {
      for (const to of outgoing[vertex]) {
        outgoing[from].add(to);
        incoming[to].add(from);
      }
    }
    remove(vertex);
  };
  const paths = (vertex: number): number => incoming[vertex].size * outgoing[vertex].size;

  while (remaining.size > 0) {
    let vertex = pending.pop();
    if (vertex === undefined) {
      for (const other of remaining) if (vertex === undefined || paths(other) > paths(vertex)) vertex = other;
      if (vertex === undefined) break;
    } else if (!remaining.has(vertex)) continue;
    else if (!outgoing[vertex].has(vertex)) {
      if (incoming[vertex].size <= 1 || outgoing[vertex].size <= 1) bypass(vertex);
      continue;
    }
    chosen.push(vertex);
    remove(vertex);
  }
  return chosen;
}
