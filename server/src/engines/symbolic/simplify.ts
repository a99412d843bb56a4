import { type Bdd, type BddManager, ONE, ZERO } from '../../solvers/bdd/manager.ts';

const PAIR = 2 ** 26;

/** A function that equals `f` wherever `care` holds, and is mostly smaller: "restrict", by Coudert and Madre. */
export function simplify(manager: BddManager, whole: Bdd, wholeCare: Bdd): Bdd {
  const known = new Map<number, Bdd>();
  const visit = (f: Bdd, care: Bdd): Bdd => {
    if (f <= ONE || care <= ONE) return f;
    if (f === care) return ONE;
    let result = known.get(f * PAIR + care);
    if (result !== undefined) return result;
    const top = manager.topVariable(f);
    const careTop = manager.topVariable(care);
    const whenLow = careTop === top ? manager.low(care) : care;
    const whenHigh = careTop === top ? manager.high(care) : care;
    if (careTop < top) result = visit(f, manager.or(manager.low(care), manager.high(care)));
    else if (whenLow === ZERO) result = visit(manager.high(f), whenHigh);
    else if (whenHigh === ZERO) result = visit(manager.low(f), whenLow);
    else result = manager.node(top, visit(manager.low(f), whenLow), visit(manager.high(f), whenHigh));
    known.set(f * PAIR + care, result);
    return result;
  };
  return visit(whole, wholeCare);
}

/** `f` with every variable moved by the same distance. The variables that it had are added to `support`. */
export function shifted(manager: BddManager, whole: Bdd, by: number, support = new Set<number>()): Bdd {
  const known = new Map<Bdd, Bdd>();
  const visit = (f: Bdd): Bdd => {
    let result = f <= ONE ? f : known.get(f);
    if (result !== undefined) return result;
    support.add(manager.topVariable(f));
    result = manager.node(manager.topVariable(f) + by, visit(manager.low(f)), visit(manager.high(f)));
    known.set(f, result);
    return result;
  };
  return visit(whole);
}
