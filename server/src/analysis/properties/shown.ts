import { type NodeId, operandsOf } from '../../circuit/netlist.ts';
import type { Trace } from '../../circuit/system.ts';
import type { Claim } from '../../circuit/temporal.ts';
import { atomsOf } from '../../circuit/temporal-atoms.ts';
import { descend } from '../../lower/instances.ts';
import { qualify } from '../../lower/lowering.ts';
import type { ClosedModel } from '../../model/closed-model.ts';
import type { Waveform } from '../../model/goal.ts';
import { type Shown, shownSignal, shownValue } from '../../model/waveform.ts';
import type { Placed } from './sites.ts';

const MOST_HIGHLIGHTS = 12;

function nodesOf(claim: Claim<NodeId>): NodeId[] {
  if (claim.kind === 'unsupported') return [];
  if (claim.kind === 'branching') return [...atomsOf(claim.formula), ...claim.fairness];
  return [...atomsOf(claim.property), claim.enable, claim.disable, claim.clock?.gate].flatMap((node) => node ?? []);
}

/** The signals and memory words that the claim names, seen through the registers behind `$past`. */
function namedSignals({ lowering }: ClosedModel, { scope, claim }: Placed): Shown[] {
  const { nodes, signals, memories } = scope.module;
  const shown: Shown[] = [];
  const seen = new Set<NodeId>();
  const pending = nodesOf(claim).reverse();
  for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
    if (seen.has(id)) continue;
    seen.add(id);
    const node = nodes[id];
    for (const operand of operandsOf(node).toReversed()) pending.push(operand);
    if (node.op === 'child') shown.push(shownSignal(lowering, descend(scope, node.path), node.signal));
    else if (node.op === 'signal' && !signals[node.signal].synthetic) {
      shown.push(shownSignal(lowering, scope, node.signal));
    } else if (node.op === 'signal') {
      for (const driver of signals[node.signal].drivers) pending.push('next' in driver ? driver.next : driver.value);
    } else if (node.op === 'read') {
      const { name, span, firstIndex } = memories[node.memory];
      const address = nodes[node.address];
      const index =
        address.op === 'constant'
          ? BigInt(firstIndex) + address.value
          : address.op === 'signal' && !signals[address.signal].synthetic
            ? signals[address.signal].name
            : '…';
      shown.push({ name: qualify(scope, `${name}[${index}]`), span, role: 'wire', bits: lowering.bits(scope, id) });
    }
  }
  return shown;
}

export function waveformOf(model: ClosedModel, placed: Placed, trace: Trace): Waveform {
  const { rule, scope } = placed;
  const shown =
    rule && !scope.parent
      ? rule.shown.map((value) => shownValue(model.lowering, value, rule.outputs.includes(value)))
      : namedSignals(model, placed);
  return model.waveform(trace, shown, [...new Set(shown.map(({ name }) => name))].slice(0, MOST_HIGHLIGHTS));
}
