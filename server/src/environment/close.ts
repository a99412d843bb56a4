// Closes a design: puts what its annotations say together with what is inferred, into one environment around its top.
import { remember } from '../base/collections.ts';
import { counted, listed } from '../base/wording.ts';
import type { Annotated, Clock, Design, EnvironmentAnnotation, Module } from '../circuit/netlist.ts';
import { attach, Closure, receivedSides } from './attach.ts';
import { type Bus, type Tap, wireOf } from './buses/bus.ts';
import { clockOfDeclared, type DeclaredBus, declaredIn } from './buses/declared.ts';
import { recognise } from './buses/recognise.ts';
import { type Terminal, terminalsOf } from './buses/terminals.ts';
import { hasCheckers, withInnerCheckers } from './checkers.ts';
import { clockBlock, clockOfBus, hasIdleSteps } from './clocks.ts';
import { Guesses } from './guesses.ts';
import { SharedSignals } from './lane-sharing.ts';
import { Logic, type Wire, withModules } from './logic.ts';
import { nearestByName } from './names.ts';
import { resolveInput } from './probe.ts';
import { type Resets, resetsOf } from './resets/start-up.ts';
import { supportOf } from './support.ts';
import { type Environment, feedKey, type Pin, type Variant } from './types.ts';

const WIDEST_ID = 64;

/** Both by the closed top. */
const environments: WeakMap<Module, Environment> = new WeakMap();
const originals: WeakMap<Module, Design> = new WeakMap();
const usual: WeakMap<Design, Design> = new WeakMap();

/** All the environment blocks of the top as one. */
export function writtenEnvironment({
  annotations,
  span,
}: Module): EnvironmentAnnotation & { readonly isWritten: boolean } {
  const blocks = annotations.filter((each) => each.kind === 'environment');
  return {
    kind: 'environment',
    span: blocks[0]?.span ?? span,
    isWritten: blocks.length > 0,
    infers: blocks.length === 0 || blocks.some(({ infers }) => infers),
    clocks: blocks.flatMap((block) => block.clocks),
    resets: blocks.flatMap((block) => block.resets),
    sources: blocks.flatMap((block) => block.sources),
    sinks: blocks.flatMap((block) => block.sinks),
    fair: blocks.flatMap((block) => block.fair),
    assume: blocks.flatMap((block) => block.assume),
    steady: blocks.flatMap((block) => block.steady),
    accepted: blocks.flatMap((block) => block.accepted),
  };
}

const tapOf = ({ node, ...rest }: Annotated): Tap => ({ ...rest, isReceived: true, source: { node, offset: 0 } });

/** The terminals that written sources, sinks and checkers are made of. */
function spokenTerminals(top: Module, written: EnvironmentAnnotation, declared: readonly Bus[]): Set<Terminal> {
  const lanes = [...written.sources, ...written.sinks].flatMap(({ valid, ready, data }) =>
    [valid, ready, data ?? []].flat(),
  );
  const taps = [
    ...[...lanes, ...written.steady].map(tapOf),
    ...declared.flatMap(({ signals }) => [...signals.values()]),
  ];
  const ranges = taps.flatMap(({ source, width }) => {
    if ('constant' in source) return [];
    if ('signal' in source) return [{ ...source, width }];
    const [node, whole] = [top.nodes[source.node], { offset: 0, width: Infinity }];
    const inner = node.op === 'slice' ? top.nodes[node.operand] : undefined;
    if (node.op === 'slice' && inner?.op === 'signal')
      return [{ signal: inner.signal, offset: node.offset + source.offset, width }];
    return Array.from(supportOf(top, [source.node], () => false)?.signals ?? [], (signal) => ({ signal, ...whole }));
  });
  const isSpoken = ({ source, width }: Tap): boolean =>
    'signal' in source &&
    ranges.some(
      (range) =>
        range.signal === source.signal &&
        range.offset < source.offset + width &&
        source.offset < range.offset + range.width,
    );
  return new Set(terminalsOf(top).filter(({ elements }) => elements.some(isSpoken)));
}

/** What annotations leave to be recognised among the ports of the top. */
export function recognisedIn(top: Module): ReturnType<typeof recognise> {
  const written = writtenEnvironment(top);
  const { buses } = declaredIn(top);
  const names = [...written.sources, ...written.sinks, ...buses].map(({ name }) => name.replace(/\[\d+\]$/, ''));
  return recognise(top, { terminals: spokenTerminals(top, written, buses), names });
}

class Closing {
  readonly logic: Logic;
  private readonly written: ReturnType<typeof writtenEnvironment>;
  private readonly guesses: Guesses;
  private readonly resets: Resets;
  private readonly closure: Closure;
  private readonly unclocked: string[] = [];
  private watchedId: Wire | undefined;

  constructor(
    private readonly design: Design,
    private readonly variant: Variant,
  ) {
    const { top } = design;
    this.logic = new Logic(top);
    this.written = writtenEnvironment(top);
    const { accepted, infers, resets, sources, sinks, steady } = this.written;
    this.guesses = new Guesses(variant, new Set(accepted));
    const driven = [...sources.flatMap(({ valid, data }) => [valid, data ?? []].flat())].flatMap((value) =>
      resolveInput(top, value),
    );
    const spoken = [
      ...driven,
      ...[...sinks.map(({ ready }) => ready), ...steady].flatMap((value) => (infers ? resolveInput(top, value) : [])),
    ];
    this.resets = resetsOf(this.logic, resets, infers ? this.guesses : undefined, (signal) =>
      spoken.some((each) => each?.signal === signal),
    );
    const reserved = [...driven, ...this.resets.inputs].flatMap((input) =>
      input ? feedKey(input.signal, input.bit) : [],
    );
    this.closure = new Closure(this.logic, new Set(reserved));
  }

  finish(): { top: Module; environment: Environment } {
    const { design, variant, logic, written, guesses, closure, resets } = this;
    const { top } = design;
    const inferredClocks = written.infers && written.clocks.length === 0 ? clockBlock(logic) : undefined;
    this.holdInputs([
      ...written.steady.map((value): Pin => ({ tap: tapOf(value), value: 'steady' })),
      ...(variant.pins ?? []),
    ]);
    if (!variant.withoutTraffic)
      this.attachBuses([...declaredIn(top).buses, ...(written.infers ? recognisedIn(top).buses : [])]);
    guesses.addInnerAssumptions(design);
    const clocks = inferredClocks?.clocks.map(({ text }) => `\`${text}\``) ?? [];
    const { logic: _, assertions, ...parts } = { ...closure };
    const environment: Environment = {
      ...written,
      ...parts,
      variant,
      clocks: inferredClocks?.clocks ?? written.clocks,
      resets: resets.resets,
      startUp: resets.startUp,
      sources: [...written.sources, ...closure.sources],
      sinks: [...written.sinks, ...closure.sinks],
      statements: [
        ...(clocks.length > 0
          ? [`${listed(clocks)} ${clocks.length > 1 ? 'are clocks' : 'is the clock'} (inferred)`]
          : []),
        ...closure.statements,
        ...guesses.statements,
      ],
      guesses: [...guesses.all.values()],
      unclocked: this.unclocked,
    };
    const isUnchanged =
      !written.infers && !hasCheckers(top) && written.steady.length === 0 && Object.keys(variant).length === 0;
    const annotations = inferredClocks ? [...top.annotations, inferredClocks] : top.annotations;
    return {
      top: isUnchanged ? top : logic.finish({ annotations, assertions: [...top.assertions, ...assertions] }),
      environment,
    };
  }

  private holdInputs(pins: readonly Pin[]): void {
    const { logic, closure } = this;
    for (const { tap, value } of pins) {
      const held = value === 'steady' ? logic.choice(tap.width, 'anyconst') : logic.constant(value, tap.width);
      const text = `\`${tap.text}\` ${value === 'steady' ? 'never changes' : `is ${value}`}`;
      if (closure.feed(tap, held)) closure.statements.push(text);
      else closure.constraints.push({ node: logic.equal(wireOf(logic, tap), held), text });
    }
  }

  private attachBuses(buses: readonly (Bus | DeclaredBus)[]): void {
    if (buses.length === 0) return;
    const { logic, resets, written, guesses, variant } = this;
    const isSilent = ({ signals }: Bus): Wire[] => {
      const valid = signals.get('tvalid');
      return valid?.isReceived && !signals.has('tlast') ? [logic.not(wireOf(logic, valid))] : [];
    };
    const plainOffers = buses.flatMap(({ signals }) =>
      [signals.get('valid'), signals.has('valid') ? signals.get('rvalid') : undefined].flatMap((tap) =>
        tap?.isReceived ? wireOf(logic, tap) : [],
      ),
    );
    const common = {
      logic,
      hasIdleSteps: hasIdleSteps(logic.module, written.infers),
      resetInputs: resets.asserted,
      creditInputs: buses.flatMap(({ signals }) => signals.get('credit') ?? []).filter(({ isReceived }) => isReceived),
      isResetPrompt: resets.startUp.cycles === 1,
      quietCycles: this.quietCycles(),
      infers: written.infers,
      detail: variant.detail ?? 'exact',
      isStarved: logic.or(...buses.flatMap(isSilent)),
      isPressed: logic.or(...plainOffers),
      shared: new SharedSignals(logic, buses),
      guess: guesses.make.bind(guesses),
      watchedId: (width: number): Wire => {
        this.watchedId ??= logic.choice(WIDEST_ID, 'anyconst');
        return width > WIDEST_ID ? logic.choice(width, 'anyconst') : logic.slice(this.watchedId, 0, width);
      },
    };
    for (const bus of buses) {
      const reset = 'reset' in bus ? bus.reset && logic.nonZero(wireOf(logic, bus.reset)) : this.resetOf(bus);
      attach(this.closure, bus, { ...common, clock: this.clockOf(bus), reset, agents: receivedSides(bus) });
    }
    common.shared.finish();
  }

  private quietCycles(): number {
    const { lingers, resets } = this.resets;
    const reset = resets.find(({ isAssertedAtStart }) => isAssertedAtStart);
    const isQuiet =
      lingers > 0 &&
      reset !== undefined &&
      this.guesses.make({
        id: 'quiet',
        span: reset.span,
        kind: 'safety',
        text: `no traffic starts in the ${counted(lingers, 'cycle')} that reset \`${reset.text}\` lingers in the design`,
        otherwise: 'traffic starts at once',
        line: 'accept quiet_start;',
      });
    return isQuiet ? lingers : 0;
  }

  private clockOf(bus: Bus | DeclaredBus): Clock | undefined {
    const clock = 'clock' in bus ? clockOfDeclared(this.logic, bus) : clockOfBus(this.logic, bus);
    if (clock !== 'unknown') return clock;
    this.unclocked.push(bus.name);
    return undefined;
  }

  /** Start-up asserts all resets together, so which one a bus has matters only where they may come again. */
  private resetOf({ signals }: Bus): Wire | undefined {
    const asserted = this.resets.resets.filter(({ isAssertedAtStart }) => isAssertedAtStart);
    const firm = asserted.filter(({ origin }) => origin !== 'side');
    const candidates = firm.length > 0 ? firm : asserted;
    const [{ text }] = signals.values();
    const own = nearestByName(candidates, (reset) => reset.text, text);
    return candidates.length === 0 ? undefined : this.logic.or(...(own ? [own] : candidates).map(({ node }) => node));
  }
}

/** The design in another environment. It may be closed already. */
export function closeDesign(given: Design, variant: Variant): Design {
  const open = originals.get(given.top) ?? given;
  const design = withInnerCheckers(open);
  const { top, environment } = new Closing(design, variant).finish();
  const closed = top === design.top ? design : withModules(design, new Map([[design.top, top]]));
  environments.set(closed.top, environment);
  if (closed.top !== open.top) originals.set(closed.top, open);
  return closed;
}

/** The design with agents and checkers in its modules. One that is closed already is returned as it is. */
export function withEnvironment(design: Design): Design {
  return environments.has(design.top) ? design : remember(usual, design, () => closeDesign(design, {}));
}

export function environmentOf(design: Design): Environment {
  return environments.get(withEnvironment(design).top) as Environment;
}

/** The top as it was before it was closed. */
export const openTop = (design: Design): Module => (originals.get(design.top) ?? design).top;
