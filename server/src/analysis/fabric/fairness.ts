// Whether a merge can pass over an input for ever (Joosten, Verification of Interconnects, §7.4.2). The ports around
// it are free, so the verdict is about the merge's own logic.
import type { Budget } from '../../base/budget.ts';
import { remember } from '../../base/collections.ts';
import { listed } from '../../base/wording.ts';
import { type Literal, nodeOf, not } from '../../circuit/aig.ts';
import { Extraction } from '../../circuit/extract.ts';
import type { Answer } from '../../circuit/system.ts';
import { decide } from '../../engines/decide.ts';
import type { Network } from '../../model/network.ts';
import { latchesOf } from '../invariants/latches.ts';
import type { Region } from './regions.ts';
import { Requests } from './requests.ts';
import type { MergeFairness } from './types.ts';
import { type Channel, type Primitive, portsAmong, reach } from './wiring.ts';

const SECONDS_PER_QUESTION = 2;

export class FairnessChecker {
  /** By the structure of the question, so that equal merges are checked once. */
  private readonly answers: Map<string, Promise<Answer>> = new Map();
  private readonly sourceState: ReadonlySet<number>;
  private readonly constraints: ReadonlySet<Literal>;

  constructor(
    network: Network,
    private readonly budget: Budget,
  ) {
    const ofSources = network.registers.filter(({ owner }) => owner === 'environment');
    this.sourceState = new Set(ofSources.flatMap(latchesOf).map(nodeOf));
    this.constraints = new Set(network.constraints.map(({ literal }) => literal));
  }

  async check(region: Region, merge: Primitive): Promise<MergeFairness> {
    const [possible, sure] = [new Requests(region, 'possible'), new Requests(region, 'sure')];
    const starved: string[] = [];
    let reason: string | undefined;
    const origins = merge.inputs.map(({ from }) =>
      portsAmong(reach(from, 'upstream')).flatMap(({ node }) => node.name ?? []),
    );
    for (const [position, input] of merge.inputs.entries()) {
      const answer = await this.starves(region, input, possible.offer(input));
      if (answer.status === 'unknown') reason = answer.reason;
      if (answer.status !== 'fails') continue;
      const name = listed(origins[position]);
      if (origins.some((names) => names.length === 0)) reason = 'one of its inputs stands for control logic';
      else if ((await this.starves(region, input, sure.offer(input))).status === 'fails') starved.push(name);
      else reason = `it is not known when the input from ${name} asks for a turn`;
    }
    if (starved.length > 0) return { verdict: 'unfair', starved };
    return reason === undefined ? { verdict: 'fair' } : { verdict: 'unknown', reason };
  }

  private async starves(region: Region, input: Channel, request: Literal): Promise<Answer> {
    if (this.budget.isSpent) return { status: 'unknown', reason: this.budget.reason };
    let isExact = true;
    const extraction = new Extraction(region.aig, {
      substitute: (node, { aig }) => {
        if (!region.aig.isLatch(node) || region.hidden.has(node)) return undefined;
        isExact &&= this.sourceState.has(node);
        return aig.input();
      },
    });
    const stuck = extraction.copy(region.aig.and(request, not(input.transfer)));
    const fairness = [extraction.copy(input.to.outputs[0].transfer)];
    const constraints = extraction.copyAll(region.premises.filter((premise) => this.constraints.has(premise)));
    const { aig } = extraction;
    const { kinds, lefts, rights } = aig.toData();
    const answer = await remember(this.answers, [stuck, fairness, constraints, kinds, lefts, rights].join(';'), () =>
      decide(
        { aig, constraints, invariants: [] },
        { kind: 'liveness', stuck, fairness },
        this.budget.atMost(SECONDS_PER_QUESTION),
        { workers: 0 },
      ),
    );
    if (answer.status !== 'fails' || isExact) return answer;
    return { status: 'unknown', reason: 'it depends on registers elsewhere in the design' };
  }
}
