/** Keeps the first item of each key. */
export function uniqueBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => unknown): Item[] {
  const firsts = new Map<unknown, Item>();
  for (const item of items) {
    const key = keyOf(item);
    if (!firsts.has(key)) firsts.set(key, item);
  }
  return [...firsts.values()];
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) remember(groups, keyOf(item), () => []).push(item);
  return groups;
}

/** Sets of the numbers below `size`, each alone at first. */
export class DisjointSets {
  private readonly leaders: Int32Array;

  constructor(size: number) {
    this.leaders = new Int32Array(size).map((_, member) => member);
  }

  leaderOf(member: number): number {
    const { leaders } = this;
    let place = member;
    while (leaders[place] !== place) {
      leaders[place] = leaders[leaders[place]];
      place = leaders[place];
    }
    return place;
  }

  join(first: number, second: number): void {
    this.leaders[this.leaderOf(second)] = this.leaderOf(first);
  }
}

/** Items that share a key are in one group, and so are those that others link. All keep their order. */
export function groupOverlapping<Item>(items: readonly Item[], keysOf: (item: Item) => Iterable<unknown>): Item[][] {
  const sets = new DisjointSets(items.length);
  const owners = new Map<unknown, number>();
  for (const [place, item] of items.entries()) {
    for (const key of keysOf(item))
      sets.join(
        remember(owners, key, () => place),
        place,
      );
  }
  const groups = groupBy(items.keys(), (place) => sets.leaderOf(place));
  return Array.from(groups.values(), (places) => places.map((place) => items[place]));
}

interface Store<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

/** The stored value, computed on first use. */
export function remember<Key, Value>(store: Store<Key, Value>, key: Key, compute: () => NoInfer<Value>): Value {
  const known = store.get(key);
  if (known !== undefined) return known;
  const value = compute();
  store.set(key, value);
  return value;
}
