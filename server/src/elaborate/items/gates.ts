import type { Strength } from '../../circuit/netlist.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { rangeOf } from '../data-types.ts';
import { type Element, indicesOf } from '../hierarchy/arrays.ts';
import { inputValue, isConnectable, outputBits } from '../hierarchy/connections.ts';
import type { CellBits } from '../module-builder.ts';
import { Problem } from '../problems.ts';
import type { Scope } from '../scope.ts';
import { allZ, high, low } from '../values/constants.ts';
import { bitwise, buffer, foldTree, mux, not } from '../values/operations.ts';
import { resize, type Term } from '../values/terms.ts';
import { logicType } from '../values/types.ts';
import { Variable } from '../values/variables.ts';

type Strengths = readonly [Strength, Strength];

export function strengthOf(given: ast.Strength | undefined, usual: Strength = 'strong'): Strengths | undefined {
  const [zero, one] = [given?.zero ?? usual, given?.one ?? usual];
  return zero === 'strong' && one === 'strong' ? undefined : [zero, one];
}

/** The one-bit terminals of a gate or primitive, or of one element of an array of them. */
export class Terminals {
  constructor(
    private readonly scope: Scope,
    private readonly expressions: readonly ast.Expression[],
    private readonly element: Element,
  ) {}

  read(position: number): Term {
    return inputValue(this.scope, this.expressions[position], logicType, this.element);
  }

  drive(position: number, value: Term, strength: Strengths | undefined): void {
    const { segments, type } = outputBits(this.scope, this.expressions[position], 1, this.element);
    this.scope.builder.drive(segments, resize(value, type?.width ?? 1), strength);
  }

  /** A constant or an expression gets a net of its own. */
  net(position: number): CellBits {
    const { scope } = this;
    const expression = this.expressions[position];
    const { span } = expression;
    const isNet = isConnectable(scope, expression);
    const bits = isNet ? outputBits(scope, expression, 1, this.element).segments[0] : undefined;
    const options = { netType: 'wire', isSynthetic: true } as const;
    const cell = bits?.cell ?? new Variable(scope.builder.freshName('terminal'), span, logicType, options).cell();
    if (!isNet) scope.builder.drive([{ cell, offset: 0, width: 1, span }], this.read(position));
    cell.isJoined = true;
    return { cell, offset: bits?.cell ? bits.offset : 0 };
  }
}

const logicGates: Partial<Record<ast.GateType, readonly ['and' | 'or' | 'xor', boolean]>> = {
  and: ['and', false],
  nand: ['and', true],
  or: ['or', false],
  nor: ['or', true],
  xor: ['xor', false],
  xnor: ['xor', true],
};

function terminalCounts(gate: ast.GateType): readonly [least: number, most: number] {
  if (gate.startsWith('pull')) return [1, Infinity];
  if (gate.endsWith('cmos')) return [4, 4];
  if (gate.endsWith('tran')) return [2, 2];
  return /mos$|if[01]$/.test(gate) ? [3, 3] : [2, Infinity];
}

function elaborateElement(
  scope: Scope,
  { gate, terminals: written, strength: given, span }: ast.GateInstance,
  terminals: Terminals,
): void {
  const strength = strengthOf(given);
  const last = written.length - 1;
  const logic = logicGates[gate];
  const isResistive = gate.startsWith('r');
  const control = (): Term => (/(0|pmos)$/.test(gate) ? not(terminals.read(2)) : terminals.read(2));
  if (logic) {
    const inputs = written.slice(1).map((_, at) => terminals.read(at + 1));
    const value = foldTree(inputs, (left, right) => bitwise(logic[0], left, right));
    terminals.drive(0, logic[1] ? not(value) : buffer(value), strength);
  } else if (gate === 'buf' || gate === 'not') {
    const value = (gate === 'buf' ? buffer : not)(terminals.read(last));
    for (let at = 0; at < last; at++) terminals.drive(at, value, strength);
  } else if (gate === 'pullup' || gate === 'pulldown') {
    for (let at = 0; at <= last; at++) terminals.drive(at, gate === 'pullup' ? high : low, strengthOf(given, 'pull'));
  } else if (gate.includes('tran')) {
    const conducts = last === 1 ? high : control();
    scope.builder.switches.push({
      left: terminals.net(0),
      right: terminals.net(1),
      conducts,
      resistive: isResistive,
      span,
    });
  } else if (gate.endsWith('mos')) {
    const conducts = last === 3 ? bitwise('or', terminals.read(2), not(terminals.read(3))) : control();
    terminals.drive(0, mux(conducts, terminals.read(1), allZ(1)), isResistive ? ['pull', 'pull'] : undefined);
  } else {
    const value = (gate.startsWith('buf') ? buffer : not)(terminals.read(1));
    terminals.drive(0, mux(control(), value, allZ(1)), strength);
  }
}

export function elaborateGate(scope: Scope, gate: ast.GateInstance): void {
  const [least, most] = terminalCounts(gate.gate);
  if (gate.terminals.length < least || gate.terminals.length > most) {
    throw new Problem(
      'bad-connection',
      gate.span,
      `\`${gate.gate}\` needs ${least === most ? '' : 'at least '}${least} terminals.`,
    );
  }
  const count = indicesOf(
    gate.dimensions.map((dimension) => rangeOf({ scope }, dimension)),
    gate.span,
  ).length;
  for (let position = 0; position < count; position++) {
    elaborateElement(scope, gate, new Terminals(scope, gate.terminals, { position, count }));
  }
}
