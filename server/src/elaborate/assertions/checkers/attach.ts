import type { Span } from '../../../base/source.ts';
import { listed } from '../../../base/wording.ts';
import type * as ast from '../../../syntax/ast/index.ts';
import { ExpressionParser } from '../../../syntax/expression-parser.ts';
import type { CheckerLine } from '../../../syntax/temporal/annotations.ts';
import { parseProperty } from '../../../syntax/temporal/sva.ts';
import { TokenStream } from '../../../syntax/token-stream.ts';
import { analyse } from '../../expressions/analyse.ts';
import { bindingOf, suggestion } from '../../expressions/names.ts';
import { assigned, condition, constantInteger } from '../../expressions/operand.ts';
import { invalid, Problem } from '../../problems.ts';
import { edgeSignal } from '../../processes/always.ts';
import type { Scope } from '../../scope.ts';
import { nodesIn } from '../../syntax-search.ts';
import { bitLength, constant, high } from '../../values/constants.ts';
import { vector } from '../../values/types.ts';
import { Variable } from '../../values/variables.ts';
import { concurrentClaim } from '../claims.ts';
import type { Collector } from '../collector.ts';
import { defaultTiming, type Timing } from '../surroundings.ts';
import { type Protocol, protocols, type Side } from './protocols.ts';

const SETTINGS = ['prefix', 'clock', 'reset', 'outstanding'];
const CLOCK = /^(i_)?[ahp]?(clk|clock)(_i)?$/i;
const RESET = /^(i_)?[ahp]?(rst|reset)(?<low>_?n)?(_?i)?$/i;
const DEFAULT_OUTSTANDING = 7;

/** Text of Weft's own, in which every error points at the user's line. */
const textAt = (span: Span, text: string): ast.RawText => ({ text, span, spanOf: () => span });

const expressionAt = (span: Span, text: string): ast.Expression =>
  new ExpressionParser(new TokenStream(textAt(span, text))).expression();

/** Finds the signals of one interface in a module. */
class Wiring {
  readonly prefix: string;
  readonly span: Span;
  private readonly given: ReadonlyMap<string, ast.Expression>;

  constructor(
    private readonly scope: Scope,
    line: CheckerLine,
    ports: readonly string[],
  ) {
    this.span = line.name.span;
    const known = [...ports, ...SETTINGS];
    for (const [position, { name }] of line.arguments.entries()) {
      const isRepeated = line.arguments.findIndex((each) => each.name.name === name.name) < position;
      if (isRepeated) throw new Problem('bad-connection', name.span, `\`${name.name}\` is given twice.`);
      if (known.includes(name.name)) continue;
      const message = `\`${line.protocol.name}\` has no argument \`${name.name}\`.${suggestion(name.name, known)}`;
      throw new Problem('bad-connection', name.span, message);
    }
    this.given = new Map(line.arguments.map(({ name, value }) => [name.name, value]));
    const prefix = this.given.get('prefix');
    if (prefix && prefix.kind !== 'name')
      throw invalid(prefix.span, 'A prefix is the start of a name, such as `s_axi_`.');
    this.prefix = prefix?.name ?? '';
  }

  argument(name: string): ast.Expression | undefined {
    return this.given.get(name);
  }

  /** As given, or else the signal that has the prefix and the port's name, in either case. */
  port(name: string): ast.Expression | undefined {
    const wanted = new Set(['', '_'].map((joint) => (this.prefix + joint + name).toLowerCase()));
    const found = this.signalNames().find((each) => wanted.has(each.toLowerCase()));
    return this.given.get(name) ?? (found === undefined ? undefined : this.named(found));
  }

  timing(): Timing {
    const found = this.matching(CLOCK, 'clock');
    const clock = this.given.get('clock') ?? (found === undefined ? undefined : this.named(found));
    const timing = clock
      ? { clock: { term: edgeSignal(this.scope, clock), edge: 'posedge' as const } }
      : defaultTiming(this.scope, 'sva');
    if (!timing) throw invalid(this.span, 'The checker needs a clock: add `.clock(…)`.');
    return timing;
  }

  reset(): ast.Expression {
    const found = this.matching(RESET, 'reset');
    if (found === undefined) return this.given.get('reset') ?? expressionAt(this.span, "1'b0");
    const operand = this.named(found);
    const isLow = RESET.exec(this.withoutPrefix(found))?.groups?.low !== undefined;
    return isLow ? { kind: 'unary', operator: '!', operand, span: this.span } : operand;
  }

  /** The one signal whose name fits, unless the setting is given. One with the prefix comes first. */
  private matching(pattern: RegExp, setting: string): string | undefined {
    if (this.given.has(setting)) return undefined;
    const all = this.signalNames().filter((name) => pattern.test(this.withoutPrefix(name)));
    const prefixed = all.filter((name) => this.withoutPrefix(name) !== name);
    const candidates = prefixed.length > 0 ? prefixed : all;
    if (candidates.length <= 1) return candidates[0];
    const names = listed(candidates.map((name) => `\`${name}\``));
    throw invalid(this.span, `${names} could each be the ${setting}: add \`.${setting}(…)\`.`);
  }

  private withoutPrefix(name: string): string {
    const hasPrefix = this.prefix !== '' && name.toLowerCase().startsWith(this.prefix.toLowerCase());
    return hasPrefix ? name.slice(this.prefix.length).replace(/^_/, '') : name;
  }

  private signalNames(): string[] {
    return [...new Set(this.scope.visibleNames())];
  }

  private named(name: string): ast.Expression {
    return { kind: 'name', name, span: this.span };
  }
}

/** Whether the module receives the value: it names an input, and no other signal. */
function isReceived(scope: Scope, expression: ast.Expression | undefined): boolean {
  const variables = (expression ? nodesIn(expression) : []).flatMap((node) => {
    const binding = node.kind === 'name' || node.kind === 'member' ? bindingOf({ scope }, node) : undefined;
    return binding?.kind === 'variable' ? [binding.variable] : [];
  });
  const isInput = (variable: Variable): boolean =>
    scope.builder.ports.some(({ cell, direction }) => cell.variable === variable && direction === 'input');
  return variables.length > 0 && variables.every(isInput);
}

function addCounters(inner: Scope, protocol: Protocol, { clock }: Timing, span: Span): void {
  const type = vector(bitLength(constantInteger({ scope: inner }, expressionAt(span, 'outstanding')) + 1));
  for (const [name, [up, down]] of Object.entries(protocol.counters ?? {})) {
    const variable = new Variable(inner.builder.freshName(name), span, type, { isSynthetic: true });
    inner.define(name, { kind: 'variable', variable });
    const value = assigned({ scope: inner }, expressionAt(span, `reset ? 0 : ${name} + (${up}) - (${down})`), type);
    const cell = variable.cell();
    cell.initial = constant(type.width, 0n);
    cell.drivers.push({ kind: 'register', offset: 0, value, enable: high, clock, span });
  }
}

/** Adds the rules of a protocol as assertions named `NAME.RULE`. */
export function attachChecker(collector: Collector, scope: Scope, line: CheckerLine): void {
  const protocol = protocols.get(line.protocol.name);
  if (!protocol) {
    const names = listed([...protocols.keys()].map((name) => `\`${name}\``));
    throw new Problem(
      'unknown-name',
      line.protocol.span,
      `There is no checker \`${line.protocol.name}\`. There are ${names}.`,
    );
  }
  const ports = [...protocol.required, ...Object.keys(protocol.optional)];
  const wiring = new Wiring(scope, line, ports);
  const { span } = wiring;
  const inner = scope.child([], { prefix: `${scope.prefix}${line.name.name}.` });
  const connect = (name: string, expression: ast.Expression, home: Scope): void => {
    analyse({ scope: home }, expression);
    inner.define(name, { kind: 'expression', expression, context: { scope: home } });
  };
  for (const name of ports) {
    const signal = wiring.port(name);
    if (signal) connect(name, signal, scope);
    else if (name in protocol.optional) connect(name, expressionAt(span, protocol.optional[name]), inner);
    else
      throw new Problem(
        'bad-connection',
        span,
        `There is no signal \`${wiring.prefix}${name}\`: add \`.${name}(…)\` or \`.prefix(…)\`.`,
      );
  }
  connect('reset', wiring.reset(), scope);
  const outstanding = wiring.argument('outstanding') ?? expressionAt(span, String(DEFAULT_OUTSTANDING));
  if (constantInteger({ scope }, outstanding) < 1)
    throw invalid(outstanding.span, 'At least one transfer must be allowed.');
  connect('outstanding', outstanding, scope);
  const timing = wiring.timing();
  addCounters(inner, protocol, timing, span);
  const hasReset = condition({ scope: inner }, expressionAt(span, 'reset')).op !== 'constant';
  const receives = (side: Side): boolean => isReceived(scope, wiring.port(protocol.drives[side]));
  for (const { name, side, property, needs } of protocol.rules) {
    const isAboutReset = /\breset\b/.test(property);
    if ((isAboutReset && !hasReset) || (needs && !needs.some((port) => wiring.port(port)))) continue;
    const heading = {
      scope: inner,
      role: 'assert' as const,
      label: name,
      span,
      text: property,
      isAboutInputs: receives(side),
    };
    const tree = parseProperty(textAt(span, isAboutReset ? property : `disable iff (reset) ${property}`));
    collector.add(heading, () => concurrentClaim({ scope: inner, language: 'sva', role: 'assert', timing }, tree));
  }
}
