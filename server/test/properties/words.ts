// Runs a property's monitors on one infinite word.
import { Aig, FALSE, not, TRUE } from '../../src/circuit/aig.ts';
import { monitorAssumption, monitorViolation } from '../../src/circuit/temporal-monitor.ts';
import { Translator } from '../../src/elaborate/assertions/translate.ts';
import { enumerate, fairlyInside } from './explicit.ts';

/** A circuit that spells the word, with a reader for conditions over its one-letter signals. */
function spell({ letters, loopStart }) {
  const aig = new Aig();
  const places = letters.map((_, index) => aig.latch(index === 0 ? 1 : 0));
  for (const [index, place] of places.entries()) {
    aig.setNext(place, aig.or(places[index - 1] ?? FALSE, index === loopStart ? places.at(-1) : FALSE));
  }
  const signal = (name) => aig.any(places.filter((_, index) => letters[index].includes(name)));
  const truth = (expression) => {
    if (expression.kind === 'number') return expression.digits === '0' ? FALSE : TRUE;
    if (expression.kind === 'unary') return not(truth(expression.operand));
    if (expression.kind === 'name') return signal(expression.name);
    const operator = { '&&': 'and', '||': 'or', '->': 'implies', '===': 'iff' }[expression.operator];
    return aig[operator](truth(expression.left), truth(expression.right));
  };
  return { aig, signal, values: { truth, integer: (expression) => Number(expression.digits) } };
}

/**
 * Whether the property holds according to its monitor as an assertion, and to its monitor as an assumption. Either
 * is undefined if the monitor has too many inputs to enumerate. `tick` and `disable` name signals.
 */
export function monitorVerdicts(temporal, word, { attempts = 'first', tick, disable } = {}) {
  const { aig, signal, values } = spell(word);
  const claim = {
    property: new Translator(values, false).property(temporal),
    attempts,
    tick: tick ? signal(tick) : TRUE,
    enable: TRUE,
    disable: disable ? signal(disable) : FALSE,
  };
  const { bad, endless } = monitorViolation(aig, claim);
  const violations = enumerate(aig, [], endless ? [bad, endless.stuck, ...endless.fairness] : [bad], 4);
  const stuck = new Set(endless && violations?.states.filter((state) => state.has(endless.stuck)));
  const failsFinitely = violations?.states.some((state) => state.has(bad));
  const { constraint, fairness } = monitorAssumption(aig, claim);
  const runs = enumerate(aig, [constraint], fairness, 4);
  return {
    failsFinitely,
    asserted: violations && !failsFinitely && fairlyInside(stuck, endless?.fairness ?? []).size === 0,
    assumed: runs && fairlyInside(new Set(runs.states), fairness).size > 0,
  };
}
