import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkContract } from '../../src/analysis/contracts/check-contract.ts';
import { subjectOf } from '../../src/analysis/contracts/contracts.ts';
import { Abstraction } from '../../src/analysis/exact/abstraction.ts';
import { ExactLiveness } from '../../src/analysis/exact/exact-liveness.ts';
import { subjectsOf, waitingOf } from '../../src/analysis/exact/goals.ts';
import { LEVELS } from '../../src/analysis/exact/queue-ghost.ts';
import { ghostsOf } from '../../src/analysis/exact/refinement.ts';
import { findInvariants } from '../../src/analysis/invariants/find.ts';
import { proveLiveness } from '../../src/analysis/liveness/prove-liveness.ts';
import { Budget } from '../../src/base/budget.ts';
import { Random } from '../../src/circuit/random.ts';
import { decideAll } from '../../src/engines/decide.ts';
import { buildNetwork } from '../../src/model/abstraction/build-network.ts';
import { ClosedModel } from '../../src/model/closed-model.ts';
import { queueGroupsOf } from '../../src/model/queue-sites.ts';
import { designOf, examples } from '../support/design.ts';
import { randomFabric } from '../support/random-fabric.ts';

const SEEDS = Number(process.env.WEFT_SEEDS ?? 12);
const budget = () => Budget.ofSeconds(60);

const factsByKind = new Map();

async function knowledgeOf(design) {
  const kindOf = ({ name, parameters }) => [name, ...parameters.map(({ text }) => text)].join();
  for (const group of queueGroupsOf(design)) {
    const kind = kindOf(group.module);
    const untied = { ...group, tied: group.tied.map(() => ({ mask: 0n, value: 0n })) };
    if (!factsByKind.has(kind)) factsByKind.set(kind, (await checkContract(subjectOf(design, untied), budget())).facts);
  }
  const network = buildNetwork(design, { facts: ({ scope }) => factsByKind.get(kindOf(scope.module)) });
  const invariants = await findInvariants(network, budget());
  const { lemmas } = await proveLiveness(network, invariants, { engine: 'events', workers: 0 }, budget());
  return { network, invariants, lemmas };
}

test('no mixture of levels hides a deadlock of a random fabric, whatever invariants and lemmas it is given', async (context) => {
  let checked = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const { top, verilog } = randomFabric(seed, { size: 3 + (seed % 3), shape: 'tangled', elastic: seed % 2 === 1 });
    const design = designOf({ ...examples('fabrics/xmas.v'), 'fabric.v': verilog }, top);
    const exact = new ExactLiveness(design);
    const dead = (
      await exact.refute(
        exact.goals.map(({ name }) => name),
        budget(),
      )
    ).map(({ name }) => name);
    if (dead.length === 0) continue;
    const knowledge = await knowledgeOf(design);
    const model = new ClosedModel(design);
    const stuck = subjectsOf(model).flatMap((goal) => (dead.includes(goal.name) ? waitingOf(model, goal).stuck : []));
    const ghosts = ghostsOf(model, knowledge);
    const random = new Random(seed);
    for (let mixture = 0; mixture < 3; mixture++) {
      const levels = new Map(ghosts.map((ghost) => [ghost, ghost.isAbstractable ? random.pick(LEVELS) : 'real']));
      const { system, questions } = new Abstraction(model, levels, knowledge, stuck);
      // As constraints the invariants bind the search for a trace too, so a false one would show.
      const bound = { ...system, constraints: [...system.constraints, ...system.invariants] };
      const answers = await decideAll(bound, questions, budget(), { workers: 0 });
      assert.deepEqual(
        answers.filter(({ status }) => status !== 'fails'),
        [],
        `seed ${seed}, ${[...levels.values()]}`,
      );
      checked += answers.length;
    }
  }
  context.diagnostic(`${checked} goals`);
  assert.ok(checked > SEEDS);
});
