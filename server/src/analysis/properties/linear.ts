import type { Budget } from '../../base/budget.ts';
import { listed } from '../../base/wording.ts';
import { FALSE, type Literal, not, TRUE } from '../../circuit/aig.ts';
import type { NodeId } from '../../circuit/netlist.ts';
import { rootsOf, sampleTrace } from '../../circuit/simulator.ts';
import type { Answer, Question, Trace } from '../../circuit/system.ts';
import type { LinearClaim } from '../../circuit/temporal.ts';
import { type Attempts, monitorViolation } from '../../circuit/temporal-monitor.ts';
import { negation, reject, triggerOf } from '../../circuit/temporal-operators.ts';
import { decideAll } from '../../engines/decide.ts';
import { type Patience, searchAtRandom } from '../../engines/hunter/search.ts';
import { replay } from '../../engines/lassos.ts';
import { isOnlyForProofs } from '../../environment/types.ts';
import type { ClosedModel } from '../../model/closed-model.ts';
import { fairnessOf } from '../exact/goals.ts';
import { neverTrue } from '../exact/vacuity.ts';
import { remarkOnLateReset, remarkOnStart, withReset } from '../exact/with-reset.ts';
import { lowerAttempts, orReason } from './attempts.ts';
import { type Ledger, VACUOUS } from './ledger.ts';
import { hasLargeMemory, SmallMemories } from './memories.ts';
import { checkFairRuns, checkRuns, type RunCheck } from './runs.ts';
import { waveformOf } from './shown.ts';
import type { Placed } from './sites.ts';
import { strayReadIn } from './stray-reads.ts';

const SECONDS_FOR_VACUITY = 5;
const SECONDS_FOR_WITNESSES = 1;
/** An exact model of more would take longer to build than to give up on. */
const MOST_MEMORY_BITS = 1 << 18;
const LOOP_BATCHES = 256;
const MOST_HUNTED_BITS = 1 << 14;

interface Search {
  readonly placed: Placed;
  readonly questions: readonly Question[];
  /** True in a cycle that completes the assertion's antecedent. */
  readonly trigger: Literal;
  readonly answers: Answer[];
}

function triggerLiteral({ aig }: ClosedModel, attempts: Attempts): Literal {
  const trigger = triggerOf(attempts.property);
  if (!trigger) return aig.all([attempts.tick, attempts.enable, not(attempts.disable)]);
  // A disabled attempt triggers nothing.
  const property = negation(reject(attempts.disable, trigger, false));
  const monitor = orReason(() => monitorViolation(aig, { ...attempts, property, disable: FALSE }));
  return typeof monitor === 'string' ? TRUE : monitor.bad;
}

/** A run that answers one of these breaks the assertion, or reaches the cover. */
export function questionsFor(model: ClosedModel, { role }: Placed, attempts: Attempts): Question[] {
  const property = role === 'cover' ? negation(attempts.property) : attempts.property;
  const { bad, endless } = monitorViolation(model.aig, { ...attempts, property });
  const questions: Question[] = bad === FALSE && endless ? [] : [{ kind: 'safety', bad }];
  if (endless) questions.push({ ...endless, fairness: [...endless.fairness, ...fairnessOf(model)] });
  return questions;
}

function searchFor(model: ClosedModel, placed: Placed, claim: LinearClaim<NodeId>): Search {
  const attempts = lowerAttempts(model.lowering, placed.scope, claim);
  const trigger = placed.role === 'cover' ? TRUE : triggerLiteral(model, attempts);
  return { placed, questions: questionsFor(model, placed, attempts), trigger, answers: [] };
}

/** The triggers that are proved never to occur. */
async function deadTriggers(model: ClosedModel, searches: readonly Search[], budget: Budget): Promise<Set<Literal>> {
  const triggers = [...new Set(searches.map(({ trigger }) => trigger))].filter((trigger) => trigger !== TRUE);
  return new Set((await neverTrue(model, triggers, budget)).map((place) => triggers[place]));
}

/** The warnings for the rules whose witness is proved not to exist. */
async function lackingWitnesses(
  model: ClosedModel,
  searches: readonly Search[],
  budget: Budget,
): Promise<Map<Placed, string>> {
  const wanted = searches.flatMap(({ placed }) => (placed.rule?.witness ? { placed, ...placed.rule.witness } : []));
  const neverDoing = async (part: 'usually' | 'also', among: typeof wanted): Promise<typeof wanted> => {
    const literals = among.map((each) => model.lowering.bit(each.placed.scope, each[part]));
    return among.length === 0 ? [] : (await neverTrue(model, literals, budget)).map((place) => among[place]);
  };
  const lacking = await neverDoing('also', wanted);
  const idle = await neverDoing('usually', lacking);
  return new Map(lacking.filter((each) => !idle.includes(each)).map(({ placed, lack }) => [placed, lack]));
}

function describeFailure(model: ClosedModel, { text: source, rule }: Placed, trace: Trace): string {
  const text = rule ? `the rule that ${source}` : `\`${source}\``;
  const last = trace.steps.length - 1;
  if (trace.loopStart !== undefined) return `${text} fails on a run that repeats from cycle ${trace.loopStart}`;
  const [isInReset] = sampleTrace(model.aig, trace, [model.inReset])[last];
  return `${text} fails in cycle ${last}${isInReset ? ', before the first reset has taken effect' : ''}`;
}

/** A descriptor or a private response may have rules that only its designer knows. */
function remarkOnPayloads(model: ClosedModel, asked: Literal): string {
  const names = model.plainSourcesIn([asked]).map((name) => `\`${name}\``);
  return names.length > 0 ? `; no standard restricts the data on ${listed(names, 3)}, so it took any value` : '';
}

function settleWithRun(ledger: Ledger, { placed }: Search, question: Question, engine: string, run: Trace): void {
  const { model } = ledger;
  const trace = placed.rule ? withReset(model, question, run) : run;
  const stray = strayReadIn(model, question, trace);
  const reading = stray && `reads \`${stray.memory}\` out of range`;
  const doubt = stray?.isChosen
    ? `it ${reading} at a freely chosen address, which gives X in Verilog and a stored word in Yosys`
    : ledger.doubtAbout(rootsOf(model.system(), question));
  const isCover = placed.role === 'cover';
  if (doubt) {
    ledger.giveUp(placed, `a run ${isCover ? 'reaches' : 'breaks'} it, but ${doubt}`);
    return;
  }
  const asked = question.kind === 'safety' ? question.bad : question.stuck;
  const waveform = { ...waveformOf(model, placed, trace), freeInputs: placed.rule && model.freeInputsIn([asked]) };
  const remark = reading ? `; the run ${reading}, which gives any value` : '';
  const context =
    remarkOnLateReset(model, trace) + (placed.rule ? remarkOnStart(model, trace) + remarkOnPayloads(model, asked) : '');
  ledger.settle(
    placed,
    isCover
      ? { verdict: 'proved', engine, waveform }
      : { verdict: 'refuted', engine, waveform, reason: describeFailure(model, placed, trace) + remark + context },
    { usesFairness: question.kind === 'liveness' },
  );
}

function questionsOf(searches: readonly Search[]): { search: Search; question: Question }[] {
  return searches.flatMap((search) => search.questions.map((question) => ({ search, question })));
}

function memoryBitsBehind(small: SmallMemories, searches: readonly Search[]): number {
  const system = small.model.system();
  return small.bitsBehind(questionsOf(searches).flatMap(({ question }) => rootsOf(system, question)));
}

const needsFairness = ({ questions }: Search): boolean => questions.some(({ kind }) => kind === 'liveness');

function settleWithoutRun(ledger: Ledger, search: Search, runs: RunCheck, doubt: string | undefined): void {
  const { placed, answers } = search;
  const engine = [...new Set(answers.flatMap((answer) => (answer.status === 'holds' ? answer.engine : [])))].join(', ');
  const warnings = [runs.warning, doubt];
  if (runs.objection) ledger.giveUp(placed, runs.objection);
  else {
    const reason = `no run reaches \`${placed.text}\``;
    ledger.settle(
      placed,
      placed.role === 'cover' ? { verdict: 'refuted', engine, reason } : { verdict: 'proved', engine },
      { usesFairness: needsFairness(search), warnings },
    );
  }
}

class LinearProver {
  private runs: RunCheck | undefined;
  private fairRuns: RunCheck | undefined;

  constructor(
    private readonly ledger: Ledger,
    private readonly properties: readonly Placed[],
  ) {}

  /** For the properties that are still open. */
  searchesIn(model: ClosedModel, budget: Budget, leftOut?: ReadonlySet<Placed>): Search[] {
    return this.properties.flatMap((placed) => {
      const { claim } = placed;
      if (claim.kind !== 'linear' || this.ledger.goals.has(placed) || leftOut?.has(placed)) return [];
      const search = budget.isSpent ? budget.reason : orReason(() => searchFor(model, placed, claim));
      if (typeof search !== 'string') return [search];
      this.ledger.giveUp(placed, search);
      return [];
    });
  }

  /** Simulates the real model, watching all of the searches at once. */
  hunt(searches: readonly Search[], patience: Patience, budget: Budget): void {
    const { ledger } = this;
    const asked = questionsOf(searches);
    const system = ledger.model.system();
    const open = (): number[] => [...asked.keys()].filter((index) => !ledger.goals.has(asked[index].search.placed));
    const onTrace = (index: number, run: Trace): boolean => {
      const { search, question } = asked[index];
      const trace = replay(system, question, run);
      if (trace) settleWithRun(ledger, search, question, 'simulation', trace);
      return trace !== undefined;
    };
    searchAtRandom(system, { questions: asked.map(({ question }) => question), open, onTrace }, patience, budget);
  }

  /** Those that read no large memory, which is costly to build. */
  lightSearches(small: SmallMemories | undefined, budget: Budget): Search[] {
    const heavy = small
      ? this.searchesIn(small.model, budget).filter((search) => memoryBitsBehind(small, [search]) > MOST_HUNTED_BITS)
      : [];
    return this.searchesIn(this.ledger.model, budget, new Set(heavy.map(({ placed }) => placed)));
  }

  async decideWithSmallMemories(small: SmallMemories, budget: Budget): Promise<void> {
    const { ledger } = this;
    const searches = this.searchesIn(small.model, budget);
    if (memoryBitsBehind(small, searches) === 0) return;
    await this.decide(small.model, searches, budget, small.hasRealRuns ? small.model : ledger.model);
    for (const search of searches) {
      const bits = ledger.goals.has(search.placed) ? 0 : memoryBitsBehind(small, [search]);
      if (bits <= MOST_MEMORY_BITS) continue;
      const reason = `it depends on ${bits} bits of memory, and keeping only the watched word was not enough`;
      ledger.giveUp(search.placed, reason);
    }
  }

  /** Any model but the ledger's has too many runs, so only its proofs count. `real` shows that there are runs at all. */
  async decide(model: ClosedModel, searches: readonly Search[], budget: Budget, real = model): Promise<void> {
    const { ledger } = this;
    const isExact = model === ledger.model;
    if (searches.length === 0) return;
    if (!searches.every(needsFairness)) this.runs ??= await checkRuns(real, budget.share(0.4));
    if (searches.some(needsFairness)) this.fairRuns ??= await checkFairRuns(real, budget.share(0.3));
    const dead = await deadTriggers(model, searches, budget.share(0.15).atMost(SECONDS_FOR_VACUITY));
    const lacking = await lackingWitnesses(model, searches, budget.share(0.15).atMost(SECONDS_FOR_WITNESSES));

    const asked = questionsOf(searches);
    const onAnswer = (index: number, answer: Answer): void => {
      const { search, question } = asked[index];
      if (ledger.goals.has(search.placed)) return;
      if (answer.status === 'fails' && isExact) settleWithRun(ledger, search, question, answer.engine, answer.trace);
      else if (answer.status === 'holds' && search.answers.push(answer) === search.questions.length) {
        const runs = needsFairness(search) ? this.fairRuns : this.runs;
        settleWithoutRun(ledger, search, runs ?? {}, dead.has(search.trigger) ? VACUOUS : lacking.get(search.placed));
      }
    };
    const questions = asked.map(({ question }) => question);
    const aim = isOnlyForProofs(model.environment.variant) ? 'prove' : 'both';
    const answers = await decideAll(model.system(), questions, budget, { onAnswer, aim });
    for (const [index, answer] of answers.entries()) {
      if (answer.status === 'unknown' && isExact) ledger.giveUp(asked[index].search.placed, answer.reason);
    }
  }
}

/** Settles every assertion and cover of SVA and PSL among the properties, or with `huntOnly` those that simulation can. */
export async function proveLinear(
  ledger: Ledger,
  properties: readonly Placed[],
  budget: Budget,
  huntOnly?: Patience,
): Promise<void> {
  const prover = new LinearProver(ledger, properties);
  const { design, purpose } = ledger.model;
  const small = hasLargeMemory(design) ? new SmallMemories(design, purpose) : undefined;
  if (huntOnly) return prover.hunt(prover.lightSearches(small, budget), huntOnly, budget);
  if (small) await prover.decideWithSmallMemories(small, budget.share(0.7));
  const searches = prover.searchesIn(ledger.model, budget);
  // Bounded search finds shorter traces to a bad state, but a loop is for simulation to find.
  prover.hunt(
    searches.filter(needsFairness),
    { batches: LOOP_BATCHES, seconds: 0.2 * budget.secondsLeft, seed: 2 },
    budget.share(0.6),
  );
  await prover.decide(
    ledger.model,
    searches.filter(({ placed }) => !ledger.goals.has(placed)),
    budget,
  );
}
