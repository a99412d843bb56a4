// Makes a failing run short and quiet. Each lane tries one simplification, so a pass tests 128 of them.
import { CELL_WORDS, LANES } from '../../circuit/kernel.ts';
import type { Trace } from '../../circuit/system.ts';
import type { Work } from '../engine.ts';
import { hasLane, type Lanes, type Machine } from './machine.ts';

/** What is 1 in a run, by place among the machine's latches and inputs. After `prefix`, `loop` repeats for `tail` steps. */
export interface Script {
  readonly start: readonly number[];
  readonly prefix: readonly (readonly number[])[];
  readonly loop: readonly (readonly number[])[];
  readonly tail: number;
}

/** What each lane leaves out. */
interface Edits {
  /** By place, the lanes in which an input is 0 throughout, or a latch starts at 0. */
  readonly silenced?: ReadonlyMap<number, Lanes>;
  readonly cleared?: ReadonlyMap<number, Lanes>;
  /** Lane `k` drops, or with `blanks` silences, the `span` steps from `k * stride` on. */
  readonly window?: { readonly span: number; readonly stride: number; readonly blanks: boolean };
}

/** In gates evaluated on all lanes at once. */
const EFFORT = 1_000_000_000;
const STEP_OVERHEAD = 300;
const ALL: Lanes = Int32Array.of(-1, -1, -1, -1);

/** The lanes from `first` up to, and not including, `end`. */
function lanesBetween(first: number, end: number): Lanes {
  const below = (lane: number, word: number): number =>
    lane >= 32 * word + 32 ? -1 : lane <= 32 * word ? 0 : ~(-1 << (lane & 31));
  return ALL.map((_, word) => below(end, word) & ~below(first, word));
}

const stepAt = ({ prefix, loop }: Script, step: number): readonly number[] =>
  prefix[step] ?? loop[(step - prefix.length) % loop.length] ?? [];

export class Shrinker {
  private effort = 0;
  private readonly inputs: Int32Array;

  /** With `repeats`, a stuck run counts only if its state comes round. */
  constructor(
    private readonly machine: Machine,
    private readonly question: number,
    private readonly repeats: boolean,
    public script: Script,
  ) {
    this.inputs = machine.all(machine.inputs);
  }

  *run(): Work<void> {
    if (!hasLane(this.failingWith({}), 0)) return;
    for (let round = 0; round < 2; round++) {
      yield* this.silence('inputs');
      for (const blanks of [false, true]) {
        for (let span = 2 ** (31 - Math.clz32(this.script.prefix.length)); span >= 1; span >>= 1) {
          while (this.effort < EFFORT && this.leaveOut(span, blanks)) yield;
          yield;
        }
      }
    }
    yield* this.silence('latches');
  }

  /** The run as the circuit without levers sees it. */
  trace(): Trace {
    const { machine, script } = this;
    const { inputs, latches } = machine.pressed;
    const high = (values: ReadonlyMap<number, number>): number[] =>
      [...values].filter(([, each]) => machine.valueOf(each, 0)).map(([node]) => node);
    this.restart({});
    const initiallyHigh = high(latches);
    const steps = Array.from({ length: script.prefix.length + script.tail }, (_, step) => {
      this.apply(step, {});
      const given = high(inputs);
      machine.advance();
      return given;
    });
    return { initiallyHigh, steps };
  }

  /** Tries each alone, and then ever more of those that could go. */
  private *silence(what: 'inputs' | 'latches'): Work<void> {
    const { start, prefix, loop } = this.script;
    const key = what === 'inputs' ? 'silenced' : 'cleared';
    const used = what === 'inputs' ? [...new Set([...prefix, ...loop].flat())].sort((a, b) => a - b) : start;
    const spare: number[] = [];
    for (let first = 0; first < used.length && this.effort < EFFORT; first += LANES) {
      const some = used.slice(first, first + LANES);
      const failing = this.failingWith({
        [key]: new Map(some.map((place, lane) => [place, lanesBetween(lane, lane + 1)])),
      });
      spare.push(...some.filter((_, lane) => hasLane(failing, lane)));
      yield;
    }
    while (spare.length > 0 && this.effort < EFFORT) {
      const some = spare.slice(0, LANES);
      const failing = this.failingWith({
        [key]: new Map(some.map((place, lane) => [place, lanesBetween(lane, LANES)])),
      });
      const gone = new Set(some.slice(0, some.findLastIndex((_, lane) => hasLane(failing, lane)) + 1));
      const without = (places: readonly number[]): number[] => places.filter((place) => !gone.has(place));
      const { script } = this;
      this.script =
        what === 'latches'
          ? { ...script, start: without(script.start) }
          : { ...script, prefix: script.prefix.map(without), loop: script.loop.map(without) };
      spare.splice(0, gone.size + Number(gone.size < some.length));
      yield;
    }
  }

  private leaveOut(span: number, blanks: boolean): boolean {
    const { prefix } = this.script;
    const stride = Math.ceil(prefix.length / LANES);
    const windows = Array.from({ length: LANES }, (_, lane) => lane * stride).filter(
      (first) =>
        first + span <= prefix.length && (!blanks || prefix.slice(first, first + span).some((step) => step.length > 0)),
    );
    if (windows.length === 0) return false;
    const failing = this.failingWith({ window: { span, stride, blanks } });
    const first = windows.findLast((each) => hasLane(failing, each / stride));
    if (first === undefined) return false;
    this.script = { ...this.script, prefix: prefix.toSpliced(first, span, ...new Array(blanks ? span : 0).fill([])) };
    return true;
  }

  private restart({ cleared }: Edits): void {
    const high = new Set(this.script.start);
    this.machine.restart([this.question], (latch, word) => (high.has(latch) ? ~(cleared?.get(latch)?.[word] ?? 0) : 0));
  }

  private apply(step: number, { silenced, window }: Edits): void {
    const { inputs, script } = this;
    const raise = (places: readonly number[], lanes: Lanes): void => {
      for (const place of places) {
        const off = silenced?.get(place);
        for (let word = 0; word < CELL_WORDS; word++)
          inputs[place * CELL_WORDS + word] |= lanes[word] & ~(off?.[word] ?? 0);
      }
    };
    inputs.fill(0);
    if (!window) raise(stepAt(script, step), ALL);
    else {
      const { span, stride, blanks } = window;
      const begun = Math.floor(step / stride) + 1;
      raise(stepAt(script, step), lanesBetween(begun, LANES));
      if (blanks) raise(stepAt(script, step), lanesBetween(0, Math.floor((step - span) / stride) + 1));
      else raise(stepAt(script, step + span), lanesBetween(0, begun));
    }
    this.machine.evaluate();
  }

  private failingWith(edits: Edits): Lanes {
    const { machine, script, question } = this;
    const { prefix, loop, tail } = script;
    const failing = new Int32Array(CELL_WORDS);
    const note = (): void => {
      for (let word = 0; word < CELL_WORDS; word++) failing[word] |= machine.failing[word];
    };
    const period = Math.max(1, loop.length);
    const watchedFrom = prefix.length + Math.floor(tail / 2 / period) * period;
    // Without a loop to go on with, a run ends as many steps sooner as it drops.
    const dropped = tail === 0 && edits.window?.blanks === false ? edits.window.span : 0;
    this.restart(edits);
    for (let step = 0; step < prefix.length + tail - dropped; step++) {
      if (step === watchedFrom) machine.checkpoint();
      this.apply(step, edits);
      if (machine.screen()) note();
      if (step >= watchedFrom && machine.watch() && (step + 1 - watchedFrom) % period === 0) note();
      machine.advance();
    }
    this.effort += (prefix.length + tail) * (machine.pressed.system.aig.size + STEP_OVERHEAD);
    return this.repeats || tail === 0 ? failing : machine.lanesOf(question);
  }
}
