import type { Point, Side, Size } from './geometry.ts';

/** Where a wire meets a part, from the part's top left corner. */
export interface Port extends Point {
  readonly side: Side;
}

/** A symbol, a closed group, or an open group that is laid out already. */
export interface Part extends Size {
  /** By `portKey`. A part with none takes its wires anywhere on its outline. */
  readonly ports?: Readonly<Record<number, Port>>;
}

/** Each end is the index of a part, or the side on which the wire leaves the group. */
export interface Wire {
  readonly from: number | Side;
  readonly to: number | Side;
}

/** The inside of one group. It holds no names, so that equal groups are laid out once. */
export interface Level {
  readonly parts: readonly Part[];
  readonly wires: readonly Wire[];
  readonly leastWidth: number;
}

export interface ArrangedLevel extends Size {
  readonly positions: readonly Point[];
  readonly routes: readonly (readonly Point[])[];
}

/** A wire from a queue back to itself meets that part twice. */
export function portKey(wire: number, isInput: boolean): number {
  return 2 * wire + Number(isInput);
}
