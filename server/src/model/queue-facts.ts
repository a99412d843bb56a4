/**
 * What may be used about a queue whose logic is left out. `count` is the number of packets that have entered, less
 * those that have left, before this cycle.
 *
 * These always hold: the queue starts empty; `enter` implies `ready`, and `exit` implies `valid`; the count stays
 * within 0 and the bound; packets leave unchanged and in order, as far as the data is annotated. A packet may enter
 * and leave an empty queue in one cycle unless `validOnlyWhenHolding` is set.
 */
export interface QueueFacts {
  /** `valid` implies count > 0. */
  readonly validOnlyWhenHolding: boolean;
  /** While `valid`, and not only on `exit`, the output data is that of the oldest packet. */
  readonly showsOldest: boolean;
  /** `valid` without `exit` implies `valid` in the next cycle. */
  readonly validPersists: boolean;
  /** `ready` without `enter` implies `ready` in the next cycle. */
  readonly readyPersists: boolean;
  /** If from some cycle on it holds a packet and none leaves, then from some cycle on it is `valid`. */
  readonly settlesToValid: boolean;
  /** If from some cycle on none enters and count is below this level, then from some cycle on it is `ready`. */
  readonly settlesToReadyBelow: number;
  /** In every cycle, `valid` iff count > 0 and `ready` iff count < bound. All the other facts then hold too. */
  readonly exact: boolean;
}

/** Only what the annotation itself claims. Invariants rest on this when contracts have not been checked. */
export const CLAIMED_FACTS: QueueFacts = {
  validOnlyWhenHolding: false,
  showsOldest: false,
  validPersists: false,
  readyPersists: false,
  settlesToValid: false,
  settlesToReadyBelow: 0,
  exact: false,
};

export function exactFacts(bound: number): QueueFacts {
  return {
    validOnlyWhenHolding: true,
    showsOldest: true,
    validPersists: true,
    readyPersists: true,
    settlesToValid: true,
    settlesToReadyBelow: bound,
    exact: true,
  };
}
