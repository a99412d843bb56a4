import type * as ast from '../../syntax/ast/index.ts';
import { assigned } from '../expressions/operand.ts';
import type { Site } from '../hierarchy/instances.ts';
import { Problem, unsupported } from '../problems.ts';
import { allX, high, low } from '../values/constants.ts';
import { bitwise, both, buffer, either, mux, not } from '../values/operations.ts';
import { isZero, type Term } from '../values/terms.ts';
import { logicType } from '../values/types.ts';
import { type Cell, type PendingDriver, Variable } from '../values/variables.ts';
import { strengthOf, Terminals } from './gates.ts';

// A table is read over zeros and ones: a row that needs an X, or an edge from or to X, never applies.

/** The changes between 0 and 1 that a symbol stands for; undefined for a level. */
function edgesOf(symbol: string): ('posedge' | 'negedge')[] | undefined {
  const spelled = { r: '01', p: '01', f: '10', n: '10', '*': '??' }[symbol] ?? symbol.slice(1, -1);
  if (spelled === '') return undefined;
  const rises = /^[0?b][1?b]$/.test(spelled) ? (['posedge'] as const) : [];
  return /^[1?b][0?b]$/.test(spelled) ? [...rises, 'negedge'] : [...rises];
}

function levelMatch(symbol: string, value: Term): Term {
  if (symbol === 'x') return low;
  return symbol === '0' ? not(value) : symbol === '1' ? value : high;
}

/** When some row gives each output. */
type Outcomes = Record<'0' | '1' | 'x' | '-', Term>;

function outcomesOf(rows: readonly ast.PrimitiveRow[], inputs: readonly Term[], state: Term): Outcomes {
  const outcomes: Outcomes = { 0: low, 1: low, x: low, '-': low };
  for (const row of rows) {
    const match = row.inputs.reduce(
      (all, symbol, at) => both(all, levelMatch(symbol, inputs[at])),
      levelMatch(row.state ?? '?', state),
    );
    const output = row.output === '0' || row.output === '1' || row.output === '-' ? row.output : 'x';
    outcomes[output] = either(outcomes[output], match);
  }
  return outcomes;
}

/** X where no row applies. */
function valueFrom({ 0: zero, 1: one }: Outcomes): Term {
  return bitwise('or', one, bitwise('and', not(zero), allX(1)));
}

const mostInputs = 12;

/** Whether `test` holds for every combination of zeros and ones. */
function always(count: number, test: (bits: readonly Term[]) => boolean): boolean {
  const bitsOf = (value: number): Term[] => Array.from({ length: count }, (_, at) => ((value >> at) & 1 ? high : low));
  return Array.from({ length: 2 ** count }, (_, value) => value).every((value) => test(bitsOf(value)));
}

function combinationalValue({ rows }: ast.PrimitiveDeclaration, inputs: readonly Term[]): Term {
  const outcomes = outcomesOf(rows, inputs, low);
  const isComplete =
    inputs.length <= mostInputs &&
    always(inputs.length, (bits) => {
      const { 0: zero, 1: one } = outcomesOf(rows, bits, low);
      return !isZero(either(zero, one));
    });
  return isComplete ? buffer(outcomes[1]) : valueFrom(outcomes);
}

/**
 * A table with one edge that changes the state is a register, and its level rows are asynchronous. One with none is a
 * latch. A change of another input is taken to keep the state, which is what the rest of such a table says.
 */
function stateDriver(
  { rows, name }: ast.PrimitiveDeclaration,
  inputs: readonly Term[],
  cell: Cell,
  site: Site,
): PendingDriver {
  const { span } = site;
  const edgeIn = (row: ast.PrimitiveRow): number => row.inputs.findIndex((symbol) => edgesOf(symbol));
  const changes = (row: ast.PrimitiveRow): boolean => row.output !== '-' && row.output !== row.state;
  const levelRows = rows.filter((row) => edgeIn(row) < 0);
  // A level row that changes the state from one value gives the same result from the other, so the state drops out.
  const levels = outcomesOf(
    levelRows.filter((row) => changes(row) && row.state !== 'x').map((row) => ({ ...row, state: '?' })),
    inputs,
    low,
  );
  const isForced = either(either(levels[0], levels[1]), levels.x);
  const forced = isZero(levels.x) ? levels[1] : valueFrom(levels);
  const clocks = new Set(
    rows
      .filter(changes)
      .flatMap((row) => edgesOf(row.inputs[edgeIn(row)] ?? '?')?.map((edge) => `${edge} ${edgeIn(row)}`) ?? []),
  );
  const [clock, other] = clocks;
  if (other) throw unsupported(span, `\`${name.name}\`, a primitive whose state changes at more than one edge`);
  if (!clock) {
    return {
      kind: 'latch',
      offset: 0,
      enable: isForced,
      value: forced,
      intended: true,
      missing: { span, message: 'this primitive holds state' },
      span,
    };
  }
  const edge = clock.startsWith('posedge') ? 'posedge' : 'negedge';
  const position = Number(clock.split(' ')[1]);
  const atEdge = inputs.with(position, edge === 'posedge' ? high : low);
  const edgeRows = rows.filter((row) => edgeIn(row) < 0 || edgesOf(row.inputs[position])?.includes(edge));
  const next = outcomesOf(edgeRows, atEdge, cell.term);
  const value = mux(either(next[0], next[1]), next[1], mux(next['-'], cell.term, allX(1)));
  const reset = isZero(isForced) ? undefined : { active: isForced, value: forced };
  return { kind: 'register', offset: 0, enable: high, value, clock: { term: inputs[position], edge }, reset, span };
}

export function elaboratePrimitive(site: Site, primitive: ast.PrimitiveDeclaration): void {
  const { scope, instance, span } = site;
  const { builder } = scope;
  const { name, ports, initial } = primitive;
  if (primitive.hasErrors) builder.noteSyntaxErrors(name);
  const expressions = instance.connections.flatMap((connection) => (connection.name ? [] : (connection.value ?? [])));
  if (expressions.length !== ports.length) {
    throw new Problem('bad-connection', span, `\`${name.name}\` needs ${ports.length} terminals, by position.`);
  }
  const terminals = new Terminals(scope, expressions, site);
  const inputs = ports.slice(1).map((_, at) => terminals.read(at + 1));
  if (!primitive.isSequential) {
    terminals.drive(0, combinationalValue(primitive, inputs), strengthOf(instance.strength));
    return;
  }
  const cell = new Variable(`${site.name}.${ports[0].name}`, span, logicType).cell();
  cell.drivers.push(stateDriver(primitive, inputs, cell, site));
  cell.initial = initial && assigned({ scope }, initial, logicType);
  terminals.drive(0, cell.term, strengthOf(instance.strength));
}
