// Exact operations on integer equations, which keep every result a consequence of the equations given.
import { groupBy, remember } from '../../base/collections.ts';
import { type Coefficients, greatestCommonDivisor } from './null-space.ts';

/** Products of two coefficients must be exact in a double. */
const LARGEST_COEFFICIENT = 2 ** 26;
/** A quantity that more equations mention does not bring them together for shortening, which would be quadratic. */
const MOST_PARTNERS = 64;

/** The combination of the two without `pivot`; nothing if its numbers are too large. */
function cancel(target: Coefficients, other: Coefficients, pivot: number): Coefficients | undefined {
  const [targetValue, otherValue] = [target.get(pivot) ?? 0, other.get(pivot) ?? 0];
  const combined = [...new Set([...target.keys(), ...other.keys()])]
    .map((column) => [column, (target.get(column) ?? 0) * otherValue - (other.get(column) ?? 0) * targetValue])
    .filter(([, value]) => value !== 0);
  const divisor = combined.reduce((common, [, value]) => greatestCommonDivisor(common, value), 0);
  if (combined.some(([, value]) => Math.abs(value / divisor) >= LARGEST_COEFFICIENT)) return undefined;
  return new Map(combined.map(([column, value]) => [column, value / divisor]));
}

/** The shortest combination of the two in which `target` takes part, if that is shorter than `target`. */
function shorten(target: Coefficients, other: Coefficients): Coefficients | undefined {
  if (other.size === 0 || other.size >= 2 * target.size) return undefined;
  const shared = [...other].filter(([column]) => target.has(column));
  const byRatio = groupBy(shared, ([column, value]) => (target.get(column) ?? 0) / value);
  const cancelled = [...byRatio.values()].reduce((best, each) => (each.length > best.length ? each : best), []);
  return cancelled.length > other.size - shared.length ? cancel(target, other, cancelled[0][0]) : undefined;
}

class IndexedEquations {
  readonly all: Coefficients[];
  private readonly mentions: Map<number, Set<number>> = new Map();

  constructor(equations: readonly Coefficients[]) {
    this.all = equations.map(() => new Map());
    for (const [index, equation] of equations.entries()) this.replace(index, equation);
  }

  at(column: number): Set<number> {
    return remember(this.mentions, column, () => new Set());
  }

  replace(index: number, equation: Coefficients = new Map()): void {
    for (const column of this.all[index].keys()) this.at(column).delete(index);
    this.all[index] = equation;
    for (const column of equation.keys()) this.at(column).add(index);
  }
}

/** Adds multiples of the others, and of `helpers`, to each equation for as long as that makes it shorter. */
export function shortenAll(equations: readonly Coefficients[], helpers: readonly Coefficients[] = []): Coefficients[] {
  const basis = new IndexedEquations([...equations, ...helpers]);
  const partnersOf = (index: number): Set<number> =>
    new Set(
      [...basis.all[index].keys()].flatMap((column) =>
        basis.at(column).size > MOST_PARTNERS ? [] : [...basis.at(column)],
      ),
    );
  const pending = new Set(equations.keys());
  for (const index of pending) {
    pending.delete(index);
    for (const other of partnersOf(index)) {
      const shorter = other === index ? undefined : shorten(basis.all[index], basis.all[other]);
      if (!shorter) continue;
      basis.replace(index, shorter);
      for (const partner of partnersOf(index)) if (partner < equations.length) pending.add(partner);
    }
  }
  return basis.all.slice(0, equations.length).filter((equation) => equation.size > 0);
}

/** The same span, as a basis of all that can be said `without` the columns, and the `rest`. */
export function eliminate(
  equations: readonly Coefficients[],
  columns: Iterable<number>,
): { without: Coefficients[]; rest: Coefficients[] } {
  const basis = new IndexedEquations(equations);
  const rest: Coefficients[] = [];
  for (const column of columns) {
    const [shortest, ...others] = [...basis.at(column)].sort((a, b) => basis.all[a].size - basis.all[b].size);
    if (shortest === undefined) continue;
    const pivot = basis.all[shortest];
    rest.push(pivot);
    basis.replace(shortest);
    for (const other of others) basis.replace(other, cancel(basis.all[other], pivot, column));
  }
  return { without: basis.all.filter((equation) => equation.size > 0), rest };
}
