import type { Span } from '../../base/source.ts';
import type { Node, NodeId, SignalId } from '../../circuit/netlist.ts';
import { cellAt } from '../expressions/reads.ts';
import { checkLimit } from '../problems.ts';
import { allX } from '../values/constants.ts';
import { select } from '../values/operations.ts';
import { concat, leaf, type Operation, type Term, type WordTerm } from '../values/terms.ts';
import type { Cell, Variable } from '../values/variables.ts';

function nodeOf({ op, width, detail }: Operation, operands: readonly NodeId[]): Node {
  const [first, second, third] = operands;
  switch (op) {
    case 'slice':
      return { op, width, operand: first, offset: detail };
    case 'concat':
      return { op, width, parts: operands };
    case 'repeat':
    case 'not':
    case 'reduceAnd':
    case 'reduceOr':
    case 'reduceXor':
      return { op, width, operand: first };
    case 'mux':
      return { op, width, condition: first, whenTrue: second, whenFalse: third };
    case 'shiftLeft':
    case 'shiftRight':
    case 'shiftRightSigned':
      return { op, width, operand: first, amount: second };
    case 'select':
      return { op, width, operand: first, index: second, stride: detail };
    case 'divide':
    case 'remainder':
    case 'less':
      return { op, width, left: first, right: second, signed: detail === 1 };
    default:
      return { op, width, left: first, right: second };
  }
}

/** Turns terms into nodes, sharing those that are alike, and cells into signals. */
export class Emitter {
  readonly nodes: Node[] = [];
  /** By signal. */
  readonly cells: Cell[] = [];
  /** Some constant has a Z bit. */
  hasZ = false;
  private readonly emitted = new Map<Term, NodeId>();
  private readonly byShape = new Map<string, NodeId>();
  private readonly expansions = new Map<WordTerm, Term>();
  private readonly rows = new Map<Variable, Term>();

  constructor(private readonly span: Span) {}

  signalOf(cell: Cell): SignalId {
    cell.signal ??= this.cells.push(cell) - 1;
    return cell.signal;
  }

  emit(root: Term): NodeId {
    const stack = [root];
    while (stack.length > 0) {
      const term = stack[stack.length - 1];
      const size = stack.length;
      if (!this.emitted.has(term)) {
        for (const operand of this.operandsOf(term)) if (!this.isReady(operand)) stack.push(operand);
        if (stack.length > size) continue;
        if (term.op !== 'constant') this.emitted.set(term, this.make(term));
      }
      stack.pop();
    }
    return this.idOf(root);
  }

  private isReady(term: Term): boolean {
    return term.op === 'constant' || this.emitted.has(term);
  }

  private idOf(term: Term): NodeId {
    return this.emitted.get(term) ?? this.make(term);
  }

  private operandsOf(term: Term): readonly Term[] {
    if (term.op === 'word' && term.variable.memory === undefined) return [this.expansionOf(term)];
    return 'operands' in term ? term.operands : [];
  }

  /** A word of an array that did not become a memory. */
  private expansionOf(term: WordTerm): Term {
    const { variable, width } = term;
    const [address] = term.operands;
    let expansion = this.expansions.get(term);
    if (expansion) return expansion;
    if (variable.unmodelled)
      expansion = leaf({ op: 'opaque', width, reason: variable.unmodelled.message, span: variable.unmodelled.span });
    else if (address.op === 'constant') expansion = cellAt(variable, address)?.term ?? allX(width);
    else {
      checkLimit('separateWords', variable.depth, variable.span);
      const row = this.rows.get(variable) ?? concat(variable.allCells().map((cell) => cell.term));
      this.rows.set(variable, row);
      expansion = select(row, address, width, width);
    }
    this.expansions.set(term, expansion);
    return expansion;
  }

  private make(term: Term): NodeId {
    const { width } = term;
    switch (term.op) {
      case 'constant': {
        const { value, unknown } = term;
        this.hasZ ||= (value & unknown) !== 0n;
        const node: Node = { op: 'constant', width, value, unknown };
        return this.add(node, unknown === 0n ? `${width}'${value.toString(32)}` : undefined);
      }
      case 'signal':
        term.cell.isRead = true;
        return this.add({ op: 'signal', width, signal: this.signalOf(term.cell) });
      case 'leaf':
        return this.add(
          term.node,
          term.node.op === 'child' ? `child ${term.node.path} ${term.node.signal}` : undefined,
        );
      case 'word': {
        const { memory } = term.variable;
        if (memory === undefined) return this.idOf(this.expansionOf(term));
        const address = this.idOf(term.operands[0]);
        return this.add({ op: 'read', width, memory, address }, `read ${memory} ${address}`);
      }
      default: {
        const operands = term.operands.map((operand) => this.idOf(operand));
        return this.add(nodeOf(term, operands), `${term.op} ${width} ${term.detail} ${operands}`);
      }
    }
  }

  private add(node: Node, shape?: string): NodeId {
    const known = shape === undefined ? undefined : this.byShape.get(shape);
    if (known !== undefined) return known;
    checkLimit('nodes', this.nodes.length, this.span);
    const id = this.nodes.push(node) - 1;
    if (shape !== undefined) this.byShape.set(shape, id);
    return id;
  }

  /** The module is kept in the cache, and its terms need not be. */
  release(): void {
    for (const map of [this.emitted, this.byShape, this.expansions, this.rows]) map.clear();
  }
}
