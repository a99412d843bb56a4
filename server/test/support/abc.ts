// Reference liveness verdicts from Yosys and ABC, which share no analysis with Weft.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Aig, FALSE, type Literal, literalOf, nodeOf, not, TRUE } from '../../src/circuit/aig.ts';

export type ReferenceVerdict = 'proved' | 'refuted' | 'unknown';

/** The goals are the sources of the top's environment block, and each instance with wires `count` and `pop`. */
export interface ReferenceDesign {
  readonly top: string;
  readonly files?: readonly string[];
  /** Source text, read after the files. */
  readonly verilog?: string;
  readonly parameters?: Readonly<Record<string, number | string>>;
}

interface ClosedDesign {
  readonly aig: Aig;
  readonly waiting: Map<string, Literal>;
  readonly fairness: Literal[];
}

function synthesize(design: ReferenceDesign, text: string, folder: string): string[] {
  writeFileSync(join(folder, 'design.v'), text);
  const script = [
    'read_verilog -sv design.v',
    ...Object.entries(design.parameters ?? {}).map(([name, value]) => `chparam -set ${name} ${value} ${design.top}`),
    `hierarchy -top ${design.top}; proc; flatten; expose w:*.count w:*.pop; opt_clean; memory -nordff`,
    'setundef -undriven -anyseq; techmap; opt -fast -nodffe -nosdff; dffunmap; aigmap; opt_clean',
    'write_aiger -ascii -symbols -zinit design.aag',
  ];
  execFileSync('yosys', ['-q', '-p', script.join('; ')], { cwd: folder, stdio: 'pipe' });
  return readFileSync(join(folder, 'design.aag'), 'utf8').split('\n');
}

function parseAiger(lines: string[]) {
  const sizes = lines[0].split(' ').slice(2).map(Number);
  let position = 1;
  const [inputs, latches, outputs, gates] = sizes.slice(0, 4).map((size) => {
    position += size;
    return lines.slice(position - size, position).map((line) => line.split(' ').map(Number));
  });
  const ports = new Map<string, number[]>();
  for (const line of lines.slice(position)) {
    const [, side, index, names] = /^([io])(\d+) (.*)/.exec(line) ?? [];
    for (const name of names?.split(' ') ?? []) {
      const [, base, bit = '0'] = /^(.*?)(?:\[(\d+)\])?$/.exec(name) ?? [];
      const bits = ports.get(base) ?? [];
      bits[Number(bit)] = (side === 'i' ? inputs : outputs)[Number(index)][0];
      ports.set(base, bits);
    }
  }
  return { inputs, latches, gates, ports };
}

function close(lines: string[], topText: string): ClosedDesign {
  const { inputs, latches, gates, ports } = parseAiger(lines);
  const aig = new Aig();
  const copies = new Map<number, Literal>([[0, FALSE]]);
  const copyOf = (literal: number) => (copies.get(literal & ~1) as Literal) ^ (literal & 1);
  const declared = (kind: string) =>
    [...topText.matchAll(new RegExp(`\\b${kind}\\((.*)\\)\\s*(\\w+);`, 'g'))].flatMap(([, fields, name]) => {
      const bits = (key: string) => ports.get(new RegExp(`\\.${key}\\((\\w+)\\)`).exec(fields)?.[1] ?? '') ?? [];
      const width = bits('data').length / bits('valid').length;
      return bits('valid').map((valid, lane, lanes) => ({
        name: lanes.length > 1 ? `${name}[${lane}]` : name,
        valid,
        ready: bits('ready')[lane],
        data: bits('data').slice(lane * width, (lane + 1) * width),
      }));
    });

  const running = aig.latch(0);
  aig.setNext(running, TRUE);
  const [, negation, reset] = /\breset\s+(!?)(\w+);/.exec(topText) ?? [];
  copies.set(ports.get(reset)?.[0] ?? -1, negation ? running : not(running));
  const sources = declared('source').map((source) => ({ ...source, refused: aig.latch(0) }));
  for (const { valid, data, refused } of sources) {
    copies.set(valid, aig.or(refused, aig.input()));
    for (const bit of data) {
      const previous = aig.latch(0);
      copies.set(bit, aig.mux(refused, previous, aig.input()));
      aig.setNext(previous, copyOf(bit));
    }
  }
  for (const [input] of inputs) if (!copies.has(input)) copies.set(input, aig.input());
  for (const [latch] of latches) copies.set(latch, aig.latch(0));
  for (const [gate, left, right] of gates) copies.set(gate, aig.and(copyOf(left), copyOf(right)));
  for (const [latch, next] of latches) aig.setNext(copyOf(latch), copyOf(next));

  const waiting = new Map<string, Literal>();
  for (const { name, valid, ready, refused } of sources) {
    const waits = aig.all([running, copyOf(valid), not(copyOf(ready))]);
    aig.setNext(refused, waits);
    waiting.set(name, waits);
  }
  for (const [name, [pop]] of ports) {
    const count = name.endsWith('.pop') ? ports.get(name.replace(/pop$/, 'count')) : undefined;
    if (count) waiting.set(name.slice(0, -4), aig.all([running, aig.any(count.map(copyOf)), not(copyOf(pop))]));
  }
  const fairness = [
    ...sources.map((source) => copyOf(source.valid)),
    ...declared('sink').map((sink) => aig.implies(copyOf(sink.valid), copyOf(sink.ready))),
  ];
  return { aig, waiting, fairness };
}

/** A latch that is set from the cycle after `event` until the cycle after `clear`. */
function sticky(aig: Aig, event: Literal, clear: Literal = FALSE): Literal {
  const seen = aig.latch(0);
  aig.setNext(seen, aig.and(not(clear), aig.or(seen, event)));
  return seen;
}

/** True when some goal has waited while every fairness condition came true `rounds` times. */
function waitsTooLong(aig: Aig, waiting: Literal[], fairness: Literal[], rounds: number): Literal {
  const marks = fairness.map(() => aig.latch(0));
  const roundEnds = aig.all(fairness.map((fair, index) => aig.or(fair, marks[index])));
  for (const [index, mark] of marks.entries())
    aig.setNext(mark, aig.and(not(roundEnds), aig.or(mark, fairness[index])));
  return aig.any(
    waiting.map((waits) => {
      let reached = TRUE;
      for (let round = 0; round < rounds; round++) reached = sticky(aig, aig.and(reached, roundEnds), not(waits));
      return reached;
    }),
  );
}

/** For each goal, true when a fair loop has closed in which it always waited. */
function closesLoop(aig: Aig, waiting: Literal[], fairness: Literal[]): Literal[] {
  const state = aig.cone([...waiting, ...fairness], 'sequential').filter((node) => aig.isLatch(node));
  const starts = aig.input();
  const started = sticky(aig, starts);
  const inLoop = aig.or(started, starts);
  const repeats = state.map(literalOf).map((latch) => {
    const saved = aig.latch(0);
    aig.setNext(saved, aig.mux(started, saved, latch));
    return aig.iff(saved, latch);
  });
  const closed = aig.all([started, ...repeats, ...fairness.map((fair) => sticky(aig, aig.and(inLoop, fair)))]);
  return waiting.map((waits) => aig.and(closed, not(sticky(aig, aig.and(inLoop, not(waits))))));
}

function binaryAiger(aig: Aig, outputs: Literal[]): Buffer {
  const gates = Array.from({ length: aig.size }, (_, node) => node).filter((node) => aig.isAnd(node));
  const numbers = new Map([0, ...aig.inputs, ...aig.latches, ...gates].map((node, index) => [node, 2 * index]));
  const renumber = (literal: Literal) => (numbers.get(nodeOf(literal)) as number) | (literal & 1);
  const header = `aig ${aig.size - 1} ${aig.inputs.length} ${aig.latches.length} ${outputs.length} ${gates.length}`;
  const rows = [...aig.latches.map((latch) => aig.next(latch)), ...outputs].map(renumber);
  const bytes: number[] = [];
  for (const gate of gates) {
    const [high, low] = [aig.left(gate), aig.right(gate)].map(renumber).sort((a, b) => b - a);
    for (let delta of [renumber(literalOf(gate)) - high, high - low]) {
      for (; delta >= 128; delta >>= 7) bytes.push(128 | (delta & 127));
      bytes.push(delta);
    }
  }
  return Buffer.concat([Buffer.from(`${[header, ...rows].join('\n')}\n`), Buffer.from(bytes)]);
}

/** The outputs' values in the last cycle of a counterexample that ABC wrote, one line of inputs for each cycle. */
function lastValues(aig: Aig, outputs: Literal[], counterexample: string): boolean[] {
  const values = new Uint8Array(aig.size);
  const read = (literal: Literal) => values[nodeOf(literal)] ^ (literal & 1);
  const [, ...cycles] = counterexample.split('\n').map((line) => /^[01]*/.exec(line)?.[0] ?? '');
  for (const [cycle, inputs] of cycles.filter(Boolean).entries()) {
    const next = aig.latches.map((latch) => (cycle === 0 ? 0 : read(aig.next(latch))));
    for (const [index, latch] of aig.latches.entries()) values[latch] = next[index];
    for (const [index, input] of aig.inputs.entries()) values[input] = Number(inputs[index]);
    for (let node = 1; node < aig.size; node++) {
      if (aig.isAnd(node)) values[node] = read(aig.left(node)) & read(aig.right(node));
    }
  }
  return outputs.map((output) => read(output) === 1);
}

function decideAll(closed: ClosedDesign, folder: string, deadline: number, wanted: (goal: string) => boolean) {
  const verdicts = new Map<string, ReferenceVerdict>();
  for (const goal of closed.waiting.keys()) if (wanted(goal)) verdicts.set(goal, 'unknown');
  const open = () => [...verdicts.keys()].filter((goal) => verdicts.get(goal) === 'unknown');
  const waitsOf = (goals: string[]) => goals.map((goal) => closed.waiting.get(goal) as Literal);
  const abc = (aig: Aig, bad: Literal, engine: string, seconds: number) => {
    const limit = Math.ceil(Math.min(seconds, (deadline - Date.now()) / 1000));
    if (limit <= 0 || open().length === 0) return '';
    writeFileSync(join(folder, 'check.aig'), binaryAiger(aig, [bad]));
    const script = `read check.aig; scleanup; lcorr; dc2; ${engine} -T ${limit}; write_cex -a trace`;
    return execFileSync('yosys-abc', ['-c', script], { cwd: folder, encoding: 'utf8' });
  };
  const refutesSome = (frames: number, seconds: number) => {
    const [aig, goals] = [closed.aig.clone(), open()];
    const loops = closesLoop(aig, waitsOf(goals), closed.fairness);
    if (!abc(aig, aig.any(loops), `bmc3 -F ${frames}`, seconds).includes('was asserted')) return false;
    const values = lastValues(aig, loops, readFileSync(join(folder, 'trace'), 'utf8'));
    if (!values.includes(true)) throw new Error('The counterexample from ABC does not replay');
    for (const [index, goal] of goals.entries()) if (values[index]) verdicts.set(goal, 'refuted');
    return true;
  };
  const prove = (goals: string[], rounds: number, seconds: number) => {
    const aig = closed.aig.clone();
    const answer = abc(aig, waitsTooLong(aig, waitsOf(goals), closed.fairness, rounds), 'pdr', seconds);
    if (answer.includes('Property proved')) for (const goal of goals) verdicts.set(goal, 'proved');
    return answer;
  };
  let [rounds, seconds] = [6, 1];
  for (let frames = 10; open().length > 0 && Date.now() < deadline; frames += 8) {
    let isRefuting = true;
    while (isRefuting) isRefuting = refutesSome(frames, seconds);
    if (prove(open(), rounds, 8 * seconds).includes('was asserted')) rounds *= 2;
    else seconds *= 3;
    // One goal that waits long must not hide the proofs of the others for ever.
    if (frames > 20 && open().length > 1) for (const goal of open()) prove([goal], rounds, seconds);
  }
  return verdicts;
}

/** Each wanted goal's verdict by its name. Registers without an initial value start at any value. */
export function referenceLiveness(
  design: ReferenceDesign,
  seconds = 20,
  wanted: (goal: string) => boolean = () => true,
): Map<string, ReferenceVerdict> {
  const deadline = Date.now() + 1000 * seconds;
  const text = [...(design.files ?? []).map((file) => readFileSync(file, 'utf8')), design.verilog ?? ''].join('\n');
  const topText = new RegExp(`module\\s+${design.top}\\b.*?endmodule`, 's').exec(text)?.[0] ?? '';
  const folder = mkdtempSync(join(tmpdir(), 'weft-abc-'));
  try {
    return decideAll(close(synthesize(design, text, folder), topText), folder, deadline, wanted);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
