import { remember } from '../../base/collections.ts';
import type { Module, NodeId } from '../../circuit/netlist.ts';
import type { Property, Sequence } from '../../circuit/temporal.ts';
import { type Known, KnownValues } from '../known-values.ts';

const results: WeakMap<Module, Map<string, boolean>> = new WeakMap();

const isKnownAs = (values: KnownValues, node: NodeId, value: boolean): boolean =>
  values.of(node).mask === 1n && (values.of(node).value === 1n) === value;

const isDecidedAs = (values: KnownValues, sequence: Sequence<NodeId>, matches: boolean): boolean =>
  sequence.kind === 'cycle' && isKnownAs(values, sequence.atom, sequence.value === matches);

function failsAtOnce(values: KnownValues, property: Property<NodeId>): boolean {
  if (property.kind === 'match') return isDecidedAs(values, property.sequence, false);
  if (property.kind !== 'implication') return false;
  return isDecidedAs(values, property.antecedent, true) && failsAtOnce(values, property.consequent);
}

/** Whether these inputs certainly break an `assume` in the first cycle, in the module or below it. */
export function breaksAssumptionAtStart(module: Module, inputs: readonly Known[]): boolean {
  const byInputs = remember(results, module, () => new Map());
  return remember(byInputs, KnownValues.keyOf(inputs), () => {
    const values = new KnownValues(module, inputs, 'first cycle');
    const isBroken = module.assertions.some(
      ({ role, claim }) =>
        role === 'assume' &&
        claim.kind === 'linear' &&
        (claim.enable === undefined || isKnownAs(values, claim.enable, true)) &&
        (claim.disable === undefined || isKnownAs(values, claim.disable, false)) &&
        failsAtOnce(values, claim.property),
    );
    return isBroken || module.instances.some((each) => breaksAssumptionAtStart(each.module, values.inputsOf(each)));
  });
}
