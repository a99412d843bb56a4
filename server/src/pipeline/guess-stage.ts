// No guess decides a verdict in silence: a proof that lists one is tried again without.
import type { Budget } from '../base/budget.ts';
import { groupBy } from '../base/collections.ts';
import { type Diagnostic, diagnostic } from '../base/diagnostic.ts';
import { listed } from '../base/wording.ts';
import { environmentOf } from '../environment/close.ts';
import type { Guess } from '../environment/types.ts';
import { type Goal, goalKey } from '../model/goal.ts';
import { type Attempts, GLANCE, isUniversal, isWitnessed } from './attempts.ts';
import { fixesToState } from './suggestions.ts';

/** A goal that needs one of these guesses, with what happens to it without them, if that was found. */
interface Need {
  readonly goal: Goal;
  readonly guesses: readonly Guess[];
  readonly otherwise?: Goal;
}

const MOST_NAMED = 3;

export function guessesOf({ assumptions }: Goal, guesses: readonly Guess[]): Guess[] {
  const listedTexts = new Set(assumptions.map((text) => text.replace(/ \(inferred\)$/, '')));
  return guesses.filter(({ text }) => listedTexts.has(text));
}

const without = (guesses: readonly Guess[]): { dropped: Set<string> } => ({
  dropped: new Set(guesses.map(({ id }) => id)),
});

/** Halves the guesses for as long as dropping one half is enough to break the goal. */
async function narrow(
  attempts: Attempts,
  needs: readonly Required<Need>[],
  guesses: readonly Guess[],
  budget: Budget,
): Promise<Need[]> {
  if (guesses.length === 1 || needs.length === 0 || budget.isSpent) return needs.map((need) => ({ ...need, guesses }));
  const middle = guesses.length >> 1;
  const found: Need[] = [];
  for (const [place, half] of [guesses.slice(0, middle), guesses.slice(middle)].entries()) {
    const share = budget.share(place === 0 ? 0.5 : 1);
    const goals = needs.map(({ goal }) => goal);
    const isEasy = needs.every(({ otherwise }) => otherwise.verdict !== 'unknown' && otherwise.engine === 'simulation');
    const results = isEasy
      ? await attempts.hunt(without(half), goals, GLANCE, share)
      : await attempts.decide(without(half), goals, share.share(0.5));
    const broken = new Map(results.filter(isWitnessed).map((each) => [goalKey(each), each]));
    const own = goals.flatMap((goal) =>
      [broken.get(goalKey(goal)) ?? []].flat().map((otherwise) => ({ goal, otherwise, guesses: half })),
    );
    found.push(...(await narrow(attempts, own, half, share)));
  }
  const rest = needs.filter((need) => found.every(({ goal }) => goal !== need.goal));
  return [...found, ...rest.map((need) => ({ ...need, guesses }))];
}

function consequence({ goal, guesses, otherwise }: Need): string {
  const causes = listed(
    guesses.map((guess) => guess.otherwise),
    MOST_NAMED,
  );
  if (guesses[0].kind === 'number') return `It is a guess, as ${causes}.`;
  if (!otherwise) return `What happens if ${causes} was not decided in time.`;
  return `If ${causes}: ${otherwise.verdict === 'refuted' ? otherwise.reason : `\`${goal.name}\` is reached`}.`;
}

function warningOf(attempts: Attempts, needs: readonly Need[]): Diagnostic {
  const { design, designs } = attempts.context;
  const [first] = needs;
  const { guesses, otherwise } = first;
  const names = listed(
    needs.map(({ goal }) => `\`${goal.name}\``),
    MOST_NAMED,
  );
  const texts = listed(
    guesses.map(({ text }) => text),
    MOST_NAMED,
  );
  const lines = [...new Set(guesses.map(({ line }) => line))];
  const block = guesses[0].kind === 'number' ? 'checker' : 'environment';
  const advice =
    lines.length <= MOST_NAMED ? ` To state it, write \`${lines.join(' ')}\` in \`annotate ${block}\`.` : '';
  const message = `The verdict on ${names} rests on a guess: ${texts}. ${consequence(first)}${advice}`;
  const waits = otherwise?.verdict === 'refuted' ? (otherwise.blockage?.waits ?? []) : [];
  const others = guesses.slice(MOST_NAMED).map(({ span, text }) => ({ span, message: text }));
  return diagnostic('guessed-assumption', guesses[0].span, message, {
    related: [...waits.map(({ span, text }) => ({ span, message: text })), ...others],
    fixes: fixesToState('the assumption', design, block, lines, designs.workspace),
  });
}

/** Each goal as it is to be reported: proved without the guesses where it can be, and otherwise with those that it needs. */
export async function weighGuesses(
  attempts: Attempts,
  goals: readonly Goal[],
  budget: Budget,
): Promise<{ goals: Goal[]; warnings: Diagnostic[] }> {
  const { guesses } = environmentOf(attempts.context.design);
  const droppable = guesses.filter(({ kind }) => kind !== 'number');
  const doubtful = goals.filter((goal) => guessesOf(goal, droppable).length > 0);
  const bare = new Map(
    (await attempts.decide(without(droppable), doubtful, budget.share(0.7))).map((goal) => [goalKey(goal), goal]),
  );
  const [needs, broken]: [Need[], Required<Need>[]] = [[], []];
  const best = goals.map((goal) => {
    const otherwise = bare.get(goalKey(goal));
    if (!otherwise) return goal;
    if (isUniversal(otherwise)) return { ...otherwise, seconds: goal.seconds + otherwise.seconds };
    const need = { goal, guesses: guessesOf(goal, droppable) };
    if (isWitnessed(otherwise)) broken.push({ ...need, otherwise });
    else needs.push(need);
    return goal;
  });
  const used = new Set(broken.flatMap((need) => need.guesses));
  needs.push(
    ...(await narrow(
      attempts,
      broken,
      droppable.filter((guess) => used.has(guess)),
      budget,
    )),
  );
  const numbers = guesses.filter(({ kind }) => kind === 'number');
  for (const goal of best) needs.push(...guessesOf(goal, numbers).map((guess) => ({ goal, guesses: [guess] })));
  const byGoal = groupBy(needs, ({ goal }) => goal);
  return {
    goals: best.map((goal) => {
      const own = (byGoal.get(goal) ?? []).flatMap((need) => need.guesses.map(({ text }) => text));
      return own.length > 0 ? { ...goal, guesses: own } : goal;
    }),
    warnings: Array.from(
      groupBy(needs, (need) => `${need.guesses.map(({ id }) => id)} ${!need.otherwise}`).values(),
      (same) => warningOf(attempts, same),
    ),
  };
}
