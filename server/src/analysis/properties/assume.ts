import type { RelatedPlace } from '../../base/diagnostic.ts';
import { TRUE } from '../../circuit/aig.ts';
import type { Design } from '../../circuit/netlist.ts';
import { monitorAssumption } from '../../circuit/temporal-monitor.ts';
import { ClosedModel, type Purpose } from '../../model/closed-model.ts';
import { lowerAttempts, orReason } from './attempts.ts';
import { placedAssertions } from './sites.ts';

export interface AppliedAssumptions {
  /** The first that is not modelled. Leaving it out is sound for a proof, but a trace may break it. */
  readonly ignored?: RelatedPlace;
  /** The name of the first whose monitor has inputs of its own, which a branching-time formula would see. */
  readonly guessing?: string;
}

/** The model on which assertions are checked. */
export function modelForProperties(
  design: Design,
  purpose: Purpose = 'assertions',
): { model: ClosedModel; applied: AppliedAssumptions } {
  const model = new ClosedModel(design, { purpose });
  return { model, applied: assumeAll(model) };
}

function assumeAll(model: ClosedModel): AppliedAssumptions {
  let ignored: RelatedPlace | undefined;
  let guessing: string | undefined;
  for (const { role, scope, claim, name, span, text: source } of placedAssertions(model.design)) {
    if (role !== 'assume') continue;
    const restriction =
      claim.kind === 'linear'
        ? orReason(() => monitorAssumption(model.aig, lowerAttempts(model.lowering, scope, claim)))
        : claim.kind === 'unsupported'
          ? claim.reason
          : 'a branching-time formula cannot be assumed';
    if (typeof restriction === 'string') {
      ignored ??= { span, message: `the assumption \`${name}\` is left out: ${restriction}` };
      continue;
    }
    const text = `\`${name}\` assumes \`${source}\``;
    if (restriction.constraint !== TRUE) model.constraints.push({ literal: restriction.constraint, text });
    for (const literal of restriction.fairness) model.fairness.push({ literal, text });
    if (restriction.guesses) guessing ??= name;
  }
  return { ignored, guessing };
}

/** Adds the design's `assume` statements to the model's constraints and fairness. Returns one that had to be left out. */
export function applyAssumptions(model: ClosedModel): RelatedPlace | undefined {
  return assumeAll(model).ignored;
}
