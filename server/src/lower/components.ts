import { grown } from './gates.ts';

export interface ComponentVisitor {
  /** The vertex's successors for positions 0, 1, …, then a negative number. Earlier successors have been searched. */
  successor(vertex: number, position: number): number;
  /** A vertex that is on no cycle. */
  single?(vertex: number): void;
  cycle(members: number[]): void;
}

const FINISHED = 0x7fffffff;

/**
 * Tarjan's strongly connected components, without recursion, on a graph that may grow during the search. A component
 * is reported once, after all that it reaches.
 */
export class ComponentSearch {
  /** 0 before a vertex is entered, then its place on `open` plus 1, then `FINISHED`. */
  private places: Int32Array = new Int32Array(256);
  private readonly open: number[] = [];

  constructor(private readonly visitor: ComponentVisitor) {}

  isFinished(vertex: number): boolean {
    return this.places[vertex] === FINISHED;
  }

  from(root: number): void {
    if (this.placeOf(root) !== 0) return;
    const { visitor, open } = this;
    // The callers of the vertex in hand, three numbers each.
    const frames: number[] = [];
    let vertex = root;
    let position = 0;
    let lowest = FINISHED;
    this.places[root] = open.push(root);
    for (;;) {
      const next = visitor.successor(vertex, position++);
      if (next >= 0) {
        const place = this.placeOf(next);
        if (place !== 0) {
          lowest = Math.min(lowest, place);
          continue;
        }
        frames.push(vertex, position, lowest);
        this.places[next] = open.push(next);
        vertex = next;
        position = 0;
        lowest = FINISHED;
        continue;
      }
      if (lowest >= this.places[vertex]) {
        this.finish(vertex, lowest !== FINISHED);
        lowest = FINISHED;
      }
      if (frames.length === 0) return;
      lowest = Math.min(lowest, frames.pop() ?? 0);
      position = frames.pop() ?? 0;
      vertex = frames.pop() ?? 0;
    }
  }

  private placeOf(vertex: number): number {
    if (vertex >= this.places.length) this.places = grown(this.places, vertex);
    return this.places[vertex];
  }

  private finish(vertex: number, isCycle: boolean): void {
    if (isCycle) {
      const members = this.open.splice(this.places[vertex] - 1);
      this.visitor.cycle(members);
      for (const member of members) this.places[member] = FINISHED;
    } else {
      this.visitor.single?.(vertex);
      this.open.pop();
      this.places[vertex] = FINISHED;
    }
  }
}
