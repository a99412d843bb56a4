// How many credits a link has. No signal says so: it comes from an annotation, a parameter, or what the design does.
import { counted } from '../../base/wording.ts';
import { FALSE, nodeOf } from '../../circuit/aig.ts';
import type { Module } from '../../circuit/netlist.ts';
import { Random } from '../../circuit/random.ts';
import { Simulator } from '../../circuit/simulator.ts';
import { Lowering } from '../../lower/lowering.ts';
import type { Tap } from '../buses/bus.ts';
import { wordsOf } from '../names.ts';
import { bitsOfTap, inputsOfTap } from '../probe.ts';
import type { Rulebook } from './rulebook.ts';

export interface Credits {
  /** The sender's after reset. With none, the receiver hands them out. */
  readonly initial: number;
  readonly most: number;
  readonly isStated: boolean;
}

const MOST_CREDITS = 255;
const RESET_CYCLES = 8;
const WATCHED_CYCLES = 64;

function parameterLike({ parameters }: Module, pattern: RegExp): { name: string; value: number } | undefined {
  const fits = parameters.filter(({ name, value = 0n }) => {
    const words = wordsOf(name);
    const isCount =
      value > 0n && value <= MOST_CREDITS && !words.some((word) => /^(?:w|width|bits|lg|log)$/.test(word));
    return isCount && words.some((word) => pattern.test(word));
  });
  return fits.length === 1 ? { name: fits[0].name, value: Number(fits[0].value) } : undefined;
}

/** Whether the design raises `watched` after reset while `silent` stays 0 and no credit comes in, in a short random simulation. */
function actsUnprompted({ logic, setting }: Rulebook, watched: Tap, silent: Tap): boolean {
  const { module } = logic;
  const silentBits = [silent, ...setting.creditInputs].flatMap((tap) => inputsOfTap(module, tap));
  const lowering: Lowering = new Lowering(
    { top: module },
    {
      ignoreClocks: true,
      memory: () => 'free',
      override: ({ signal, bit }) => {
        const reset = setting.resetInputs.find((each) => each.signal === signal && each.bit === bit);
        if (reset) return inReset ^ Number(reset.inverted);
        return silentBits.some((each) => each?.signal === signal && each.bit === bit) ? FALSE : undefined;
      },
    },
  );
  const { aig } = lowering;
  const inReset = aig.input();
  const acts = aig.any(bitsOfTap(lowering, watched));
  lowering.complete();
  const simulator = new Simulator(aig, [acts, inReset]);
  const random = new Random();
  for (let cycle = 0; cycle < RESET_CYCLES + WATCHED_CYCLES; cycle++) {
    for (const node of simulator.inputs) simulator.set(node, random.word());
    simulator.set(nodeOf(inReset), cycle < RESET_CYCLES ? -1 : 0);
    simulator.evaluate();
    if (cycle >= RESET_CYCLES && simulator.word(acts) !== 0) return true;
    simulator.advance();
  }
  return false;
}

export function creditsOf(rules: Rulebook): Credits {
  const { bus, logic } = rules;
  const [valid, credit] = ['valid', 'credit'].map((role) => bus.signals.get(role) as Tap);
  const isSender = rules.isAgent('subordinate') && !rules.isAgent('manager');
  const isReceiver = rules.isAgent('manager') && !rules.isAgent('subordinate');
  const isHandedOut = isSender
    ? !actsUnprompted(rules, valid, credit)
    : isReceiver && actsUnprompted(rules, credit, valid);
  const split = (count: number, isStated: boolean): Credits => ({
    initial: isHandedOut ? 0 : count,
    most: count,
    isStated,
  });
  if (bus.settings.credits !== undefined) return split(bus.settings.credits, true);
  const named = parameterLike(logic.module, /^credits?$/);
  if (!isSender && !isReceiver) return split(MOST_CREDITS, false);
  // The design itself tells the agent how many there are.
  if (isSender !== isHandedOut)
    return split(isSender && named ? named.value : MOST_CREDITS, isSender && named !== undefined);
  const parameter = named ?? (isReceiver ? parameterLike(logic.module, /^(?:depth|slots|entries|size)$/) : undefined);
  const count = parameter?.value ?? 1;
  const given = [...bus.signals]
    .filter(([role]) => role in bus.protocol.roles)
    .map(([role, { text }]) => `.${role}(${text})`);
  rules.guess(isSender ? 'subordinate' : 'manager', {
    id: `credits ${bus.name}`,
    kind: 'number',
    text: `\`${bus.name}\` has ${counted(count, 'credit')}${parameter ? `, as \`${parameter.name}\` says` : ''}`,
    otherwise: 'nothing in the design tells how many it has',
    line: `credit(${given.join(', ')}, .credits(${parameter?.name ?? count})) ${bus.name.replace(/\W+/g, '_')};`,
  });
  return split(count, true);
}
