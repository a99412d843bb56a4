import { remember } from '../base/collections.ts';
import type { Property, Sequence, StateFormula } from './temporal.ts';

type Tree<Atom> = Property<Atom> | Sequence<Atom> | StateFormula<Atom>;

const ATOM_KEYS = new Set(['atom', 'condition']);

/** The same tree over other atoms. Parts that were shared stay shared. */
export function mapAtoms<From, To>(tree: Property<From>, convert: (atom: From) => To): Property<To>;
export function mapAtoms<From, To>(tree: StateFormula<From>, convert: (atom: From) => To): StateFormula<To>;
export function mapAtoms<From, To>(tree: Tree<From>, convert: (atom: From) => To): Tree<To> {
  const copies = new Map<object, Tree<To>>();
  const copy = (part: object): Tree<To> =>
    remember(copies, part, () => {
      const entries = Object.entries(part).map(([key, value]) => {
        if (ATOM_KEYS.has(key)) return [key, convert(value)];
        return [key, typeof value === 'object' ? copy(value) : value];
      });
      return Object.fromEntries(entries);
    });
  return copy(tree);
}

/** Each once, from left to right. */
export function atomsOf<Atom>(tree: Property<Atom> | StateFormula<Atom>): Atom[] {
  const atoms = new Set<Atom>();
  mapAtoms(tree as Property<Atom>, (atom) => atoms.add(atom));
  return [...atoms];
}
