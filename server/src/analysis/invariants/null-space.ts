// The linear equations that a growing set of rows satisfies. Arithmetic is modulo a prime, so numbers never grow;
// that is only a way to guess, as every equation is proved over the integers afterwards.

/** Products of two residues are exact in a double. */
const PRIME = 67_108_859;
/** A residue is taken for a fraction only if numerator times denominator is below this. */
const LARGEST_FRACTION = 1 << 19;

/** Coefficients by column, none of them 0. */
export type Coefficients = ReadonlyMap<number, number>;

export function greatestCommonDivisor(first: number, second: number): number {
  let [a, b] = [Math.abs(first), Math.abs(second)];
  while (b !== 0) [a, b] = [b, a % b];
  return a;
}

const residue = (value: number): number => ((value % PRIME) + PRIME) % PRIME;

/** The fractions equal to a residue that Euclid's algorithm passes. The last has numerator 1. */
function fractionsOf(value: number): [numerator: number, denominator: number][] {
  const fractions: [number, number][] = [];
  for (let [a, b, s, t] = [PRIME, value, 0, 1]; b !== 0; ) {
    fractions.push([b, t]);
    const quotient = Math.floor(a / b);
    [a, b, s, t] = [b, a - quotient * b, t, s - quotient * t];
  }
  return fractions;
}

const inverse = (value: number): number => (value === 1 ? 1 : residue(fractionsOf(value).at(-1)?.[1] ?? 0));

function toIntegers(residues: Coefficients): Coefficients | undefined {
  let scale = 1;
  const size = ([numerator, denominator]: [number, number]): number => Math.abs(numerator * denominator);
  for (const value of residues.values()) {
    if (value === 1 || value === PRIME - 1) continue;
    const simplest = fractionsOf(value).reduce((best, each) => (size(each) < size(best) ? each : best));
    scale *= Math.abs(simplest[1]) / greatestCommonDivisor(scale, simplest[1]);
    if (size(simplest) > LARGEST_FRACTION || scale > LARGEST_FRACTION) return undefined;
  }
  const integers = new Map<number, number>();
  for (const [column, value] of residues) {
    const scaled = (value * scale) % PRIME;
    integers.set(column, scaled > PRIME / 2 ? scaled - PRIME : scaled);
  }
  return integers;
}

export class Equation {
  readonly residues: Map<number, number>;
  private known: { readonly integers: Coefficients | undefined } | undefined;

  constructor(column: number) {
    this.residues = new Map<number, number>().set(column, 1);
  }

  /** The same object until the equation changes. Undefined if no small integers fit. */
  get integers(): Coefficients | undefined {
    this.known ??= { integers: toIntegers(this.residues) };
    return this.known.integers;
  }

  markChanged(): void {
    this.known = undefined;
  }
}

export class NullSpace {
  readonly equations: Set<Equation> = new Set();
  /** For each column, the equations that mention it. */
  readonly mentions: readonly Set<Equation>[];

  /** With no rows yet, each column alone is an equation. */
  constructor(columns: number) {
    this.mentions = Array.from({ length: columns }, (_, column) => {
      const equation = new Equation(column);
      this.equations.add(equation);
      return new Set<Equation>().add(equation);
    });
  }

  /** Keeps the combinations of equations that are 0 on the row. Says whether one was lost. */
  addRow(columns: readonly number[], values: readonly number[]): boolean {
    const errors = new Map<Equation, number>();
    for (let index = 0; index < columns.length; index++) {
      const value = residue(values[index]);
      for (const equation of this.mentions[columns[index]]) {
        const error = ((errors.get(equation) ?? 0) + value * (equation.residues.get(columns[index]) ?? 0)) % PRIME;
        if (error === 0) errors.delete(equation);
        else errors.set(equation, error);
      }
    }
    let pivot: Equation | undefined;
    // The shortest pivot keeps the others short.
    for (const equation of errors.keys()) if (!pivot || equation.residues.size < pivot.residues.size) pivot = equation;
    if (!pivot) return false;
    this.remove(pivot);
    const scale = PRIME - inverse(errors.get(pivot) ?? 1);
    for (const [equation, error] of errors) if (equation !== pivot) this.add(equation, pivot, (error * scale) % PRIME);
    return true;
  }

  remove(equation: Equation): void {
    this.equations.delete(equation);
    for (const column of equation.residues.keys()) this.mentions[column].delete(equation);
  }

  private add(target: Equation, source: Equation, factor: number): void {
    target.markChanged();
    for (const [column, value] of source.residues) {
      const old = target.residues.get(column) ?? 0;
      const sum = (old + value * factor) % PRIME;
      if (sum === 0) {
        target.residues.delete(column);
        this.mentions[column].delete(target);
      } else {
        target.residues.set(column, sum);
        if (old === 0) this.mentions[column].add(target);
      }
    }
  }
}
