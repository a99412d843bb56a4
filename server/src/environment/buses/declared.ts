// The buses that `annotate checker` declares.
import { remember } from '../../base/collections.ts';
import { type Diagnostic, type DiagnosticCode, diagnostic } from '../../base/diagnostic.ts';
import type { Span } from '../../base/source.ts';
import { listed, suggestion } from '../../base/wording.ts';
import type { CheckerArgument, CheckerUse, Clock, Module } from '../../circuit/netlist.ts';
import type { Logic } from '../logic.ts';
import { inputsOfTap } from '../probe.ts';
import type { Protocol } from '../protocols/protocol.ts';
import { PROTOCOLS } from '../protocols/table.ts';
import { inferResets, judge } from '../resets/infer.ts';
import { isInputSignal, supportOf } from '../support.ts';
import { type Bus, type BusSignal, inLane, type Tap, wireOf } from './bus.ts';
import { channelNamesOf } from './recognise.ts';
import { laneCount } from './standard.ts';
import { tapOfPort } from './terminals.ts';

export interface DeclaredBus extends Bus {
  readonly clock: Tap | Clock;
  readonly reset: Tap | undefined;
}

interface Declarations {
  readonly buses: readonly DeclaredBus[];
  readonly diagnostics: readonly Diagnostic[];
}

const SETTINGS = ['prefix', 'clock', 'reset', 'outstanding', 'credits'];
const CLOCK = /^(i_)?[ahp]?(clk|clock)(_i)?$/i;
const RESET = /^(i_)?[ahp]?(rst|reset)(?<low>_?n)?(_?i)?$/i;
const MOST_OUTSTANDING = 1024;
/** These words are too common to be taken for a part of the bus without its prefix. */
const NEEDS_PREFIX = /^(?:last|first|rvalid|rready)$/;

const declarations: WeakMap<Module['ports'], Declarations> = new WeakMap();

class Mistake extends Error {
  constructor(
    readonly code: DiagnosticCode,
    readonly span: Span,
    message: string,
  ) {
    super(message);
  }
}

/** Finds the signals of one line. */
class Wiring {
  private readonly given: ReadonlyMap<string, CheckerArgument>;

  constructor(
    private readonly module: Module,
    private readonly line: CheckerUse,
    private readonly protocol: Protocol,
  ) {
    const known = [...Object.keys(protocol.roles), ...SETTINGS];
    for (const [position, { name, span }] of line.arguments.entries()) {
      if (line.arguments.findIndex((each) => each.name === name) < position) {
        throw new Mistake('bad-connection', span, `\`${name}\` is given twice.`);
      }
      if (known.includes(name)) continue;
      throw new Mistake(
        'bad-connection',
        span,
        `\`${line.protocol}\` has no argument \`${name}\`.${suggestion(name, known)}`,
      );
    }
    this.given = new Map(line.arguments.map((each) => [each.name, each]));
  }

  /** As given, or else the signal that has the prefix and the role's name, in either case. */
  role(name: string): Tap | undefined {
    const { prefix, visible } = this.line;
    const given = this.argument(name);
    if (given || (prefix === '' && this.protocol.isStream && NEEDS_PREFIX.test(name))) return given;
    const find = (suffixes: readonly string[]): string[] => {
      const wanted = ['', '_'].flatMap((joint) =>
        suffixes.map((suffix) => `${prefix}${joint}${name}${suffix}`.toLowerCase()),
      );
      return [...visible.keys()].filter((each) => wanted.includes(each.toLowerCase()));
    };
    const [exact] = find(['']);
    const directed = find(['_i', '_o']);
    const found = exact ?? (directed.length === 1 ? directed[0] : undefined);
    return found === undefined ? undefined : this.named(found);
  }

  count(name: string): number | undefined {
    const given = this.given.get(name);
    if (!given) return undefined;
    const { span } = given.value;
    if (given.constant === undefined) throw new Mistake('not-constant', span, `\`.${name}\` has to be a constant.`);
    if (given.constant < 1n) throw new Mistake('invalid-construct', span, 'At least one transfer must be allowed.');
    if (given.constant > MOST_OUTSTANDING && name === 'outstanding' && this.protocol.roles.awlen) {
      throw new Mistake('limit-exceeded', span, `At most ${MOST_OUTSTANDING} bursts can be followed.`);
    }
    return Number(given.constant);
  }

  clock(): Tap | Clock {
    const found = this.matching(CLOCK, 'clock');
    const clock = this.argument('clock') ?? (found === undefined ? this.line.defaultClock : this.named(found));
    if (!clock) throw new Mistake('invalid-construct', this.line.span, 'The checker needs a clock: add `.clock(…)`.');
    return clock;
  }

  /** The name finds it, and the logic gives its level. */
  reset(): Tap | undefined {
    const { module } = this;
    const given = this.argument('reset');
    if (given) return this.given.get('reset')?.constant === 0n ? undefined : given;
    const found = this.matching(RESET, 'reset');
    if (found === undefined) {
      const resets = inferResets(module).filter(({ isAssertedAtStart }) => isAssertedAtStart);
      return resets.length === 1
        ? { ...tapOfPort(module, module.ports[resets[0].port]), inverted: !resets[0].activeHigh }
        : undefined;
    }
    const tap = this.named(found);
    const { source } = tap;
    const port = module.ports.findIndex(
      ({ signal }) => tap.isReceived && 'signal' in source && signal === source.signal,
    );
    const isNamedLow = RESET.exec(this.withoutPrefix(found))?.groups?.low !== undefined;
    return { ...tap, inverted: port < 0 ? isNamedLow : !judge(module, port).activeHigh };
  }

  private argument(name: string): Tap | undefined {
    const { module } = this;
    const { value, constant } = this.given.get(name) ?? {};
    if (!value) return undefined;
    const support = supportOf(module, [value.node], () => false);
    const signals = [...(support?.signals ?? [])];
    const isReceived =
      !support?.readsChild && signals.length > 0 && signals.every((each) => isInputSignal(module, each));
    // A plain number is 32 bits wide, which says nothing of the signal that it stands for.
    const width =
      constant !== undefined && value.width === 32
        ? (this.protocol.roles[name]?.width ?? constant.toString(2).length)
        : value.width;
    return { text: value.text, span: value.span, width, isReceived, source: { node: value.node, offset: 0 } };
  }

  private named(name: string): Tap {
    const { module, line } = this;
    const meaning = line.visible.get(name) ?? { constant: 0n, width: 1 };
    if ('constant' in meaning)
      return { text: name, span: line.span, width: meaning.width, isReceived: false, source: meaning };
    const { width, span } = module.signals[meaning.signal];
    return {
      text: name,
      span,
      width,
      isReceived: isInputSignal(module, meaning.signal),
      source: { ...meaning, offset: 0 },
    };
  }

  /** The one signal whose name fits, unless the setting is given. One with the prefix comes first. */
  private matching(pattern: RegExp, setting: string): string | undefined {
    if (this.given.has(setting)) return undefined;
    const all = [...this.line.visible.keys()].filter((name) => pattern.test(this.withoutPrefix(name)));
    const prefixed = all.filter((name) => this.withoutPrefix(name) !== name);
    const candidates = prefixed.length > 0 ? prefixed : all;
    if (candidates.length <= 1) return candidates[0];
    const names = listed(candidates.map((name) => `\`${name}\``));
    throw new Mistake(
      'invalid-construct',
      this.line.span,
      `${names} could each be the ${setting}: add \`.${setting}(…)\`.`,
    );
  }

  private withoutPrefix(name: string): string {
    const { prefix } = this.line;
    return prefix !== '' && name.toLowerCase().startsWith(prefix.toLowerCase())
      ? name.slice(prefix.length).replace(/^_/, '')
      : name;
  }
}

/** The roles that the line has signals for. A part of the protocol is there whole, or not at all. */
function rolesIn(wiring: Wiring, line: CheckerUse, { roles, parts }: Protocol): Map<string, Tap> {
  const found = new Map(
    Object.keys(roles).flatMap((role) => [wiring.role(role) ?? []].flat().map((tap) => [role, tap] as const)),
  );
  // A bus with one ready has no multiplexer between the subordinate's and its own.
  const sole = 'hreadyout' in roles && !found.has('hreadyout') ? found.get('hready') : undefined;
  if (sole && found.delete('hready')) found.set('hreadyout', sole);
  const begun = parts.filter(({ needs }) => found.has(needs[0]));
  const missing = (begun.length > 0 ? begun : parts).flatMap(({ needs }) => needs).find((role) => !found.has(role));
  if (missing) {
    const name = missing === 'hreadyout' ? 'hready' : missing;
    throw new Mistake(
      'bad-connection',
      line.span,
      `There is no signal \`${line.prefix}${name}\`: add \`.${name}(…)\` or \`.prefix(…)\`.`,
    );
  }
  return new Map([...found].filter(([role]) => begun.some((part) => part.roles?.test(role) ?? true)));
}

function laneOf(tap: Tap, lane: number, lanes: number): Tap {
  const { source } = tap;
  const width = tap.width / lanes;
  if (lanes === 1 || !Number.isInteger(width) || 'constant' in source) return tap;
  const text = `${tap.text}[${width === 1 ? lane : `${(lane + 1) * width - 1}:${lane * width}`}]`;
  return { ...tap, text, width, source: { ...source, offset: source.offset + lane * width } };
}

/** The goal keeps the name that it has when the same port is inferred. */
function channelNamesFor(module: Module, found: ReadonlyMap<string, Tap>): Map<string, string> {
  const valids = [...found].filter(([role, { isReceived }]) => isReceived && /valid$/.test(role));
  const names = [...channelNamesOf(module)];
  return new Map(
    valids.flatMap(([role, tap]) => {
      const [input] = inputsOfTap(module, tap);
      const [, name] =
        names.find(
          ([{ port, width }]) =>
            port.signal === input?.signal && module.signals[port.signal].width === width && width === tap.width,
        ) ?? [];
      return name ? [[role, name] as const] : [];
    }),
  );
}

function busesOfLine(module: Module, line: CheckerUse): DeclaredBus[] {
  const protocol = PROTOCOLS.get(line.protocol);
  if (!protocol) {
    const names = listed(
      [...PROTOCOLS.keys()].map((name) => `\`${name}\``),
      PROTOCOLS.size,
    );
    throw new Mistake(
      'unknown-name',
      line.protocolSpan,
      `There is no checker \`${line.protocol}\`. There are ${names}.`,
    );
  }
  const wiring = new Wiring(module, line, protocol);
  const found = rolesIn(wiring, line, protocol);
  const common = { span: line.span, protocol, isDeclared: true, reset: wiring.reset(), clock: wiring.clock() };
  const settings = { outstanding: wiring.count('outstanding'), credits: wiring.count('credits') };
  const lanes = laneCount(
    protocol,
    Array.from(found, ([role, { width }]) => [role, width] as const).filter(([role]) => role !== 'hsel'),
  );
  const names = [...channelNamesFor(module, found)];
  return Array.from({ length: lanes }, (_, lane) => ({
    ...common,
    settings,
    name: inLane(line.name, lane, lanes),
    signals: new Map(
      Array.from(found, ([role, tap]): [string, BusSignal] => {
        const { side, channel } = protocol.roles[role];
        return [role, { ...laneOf(tap, lane, lanes), side, channel }];
      }),
    ),
    channelNames: new Map(names.map(([role, name]) => [role, inLane(name, lane, lanes)])),
  }));
}

export function declaredIn(module: Module): Declarations {
  return remember(declarations, module.ports, () => {
    const diagnostics: Diagnostic[] = [];
    const lines = module.annotations.flatMap((each) => (each.kind === 'checker' ? each.lines : []));
    const buses = lines.flatMap((line) => {
      try {
        return busesOfLine(module, line);
      } catch (error) {
        if (!(error instanceof Mistake)) throw error;
        diagnostics.push(diagnostic(error.code, error.span, error.message));
        return [];
      }
    });
    return { buses, diagnostics };
  });
}

export function clockOfDeclared(logic: Logic, { clock }: DeclaredBus): Clock {
  return 'edge' in clock ? clock : { node: logic.slice(wireOf(logic, clock), 0), edge: 'posedge' };
}
