import { remember } from '../../base/collections.ts';
import type { Direction } from '../../circuit/netlist.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { bindingOf } from '../expressions/names.ts';
import { segmentsOf, targetOf } from '../expressions/targets.ts';
import { invalid, Problem } from '../problems.ts';
import { readTarget } from '../processes/assignments.ts';
import type { Scope } from '../scope.ts';
import type { Term } from '../values/terms.ts';
import { type Cell, Variable } from '../values/variables.ts';
import { joinNets } from './connections.ts';

export interface PendingPort {
  readonly name: string;
  readonly direction: Direction;
  readonly cell: Cell;
  /** For the port behind a hierarchical name that reaches up: its value in the parent. */
  readonly fromAbove?: Term;
}

const names = new WeakMap<ast.ModuleDeclaration, readonly string[]>();

/** The names of the header's ports, by position. `{a, b}`, or a repeat, gets one that no source can use. */
export function portNames(definition: ast.ModuleDeclaration): readonly string[] {
  return remember(names, definition, () => {
    const taken = new Set<string>();
    for (const [position, { name }] of definition.ports.entries()) {
      taken.add(name && !taken.has(name.name) ? name.name : `$port${position + 1}`);
    }
    return [...taken];
  });
}

function directionOf(variable: Variable, reference: ast.PortReference): Direction {
  const direction = reference.direction === 'ref' ? 'inout' : (reference.direction ?? variable.options.direction);
  if (direction) return direction;
  throw invalid(reference.span, `The port \`${variable.name}\` needs an \`input\`, \`output\` or \`inout\`.`);
}

/** A port that is a select or a concatenation gets a net of its own. */
function compoundPort(scope: Scope, name: string, reference: ast.PortReference, value: ast.Expression): PendingPort {
  const { builder } = scope;
  const target = targetOf({ scope }, value);
  const directions = new Set(target.parts.map((part) => directionOf(part.variable, reference)));
  const direction = directions.size === 1 ? [...directions][0] : 'inout';
  const options = { netType: 'wire', direction, isFlat: true } as const;
  const cell = new Variable(scope.prefix + name, reference.span, target.type, options).cell();
  const whole = { cell, offset: 0, width: cell.width, span: reference.span };
  if (direction === 'input') builder.drive(segmentsOf(target), cell.term);
  else if (direction === 'output') builder.drive([whole], readTarget({ scope }, target));
  else joinNets(builder, segmentsOf(target), cell);
  return { name, direction, cell };
}

function portOf(scope: Scope, name: string, port: ast.PortDeclaration | ast.PortReference): PendingPort | undefined {
  const value: ast.Expression | undefined = port.kind === 'port' ? { kind: 'name', ...port.name } : port.value;
  if (!value) return undefined;
  if (value.kind === 'name' && !scope.declares(value.name)) {
    throw new Problem('unknown-name', value.span, `The port \`${value.name}\` is not declared in the body.`);
  }
  const binding = value.kind === 'name' ? bindingOf({ scope }, value) : undefined;
  if (binding && binding.kind !== 'variable') return undefined;
  if (binding && (binding.variable.options.isFlat || !binding.variable.isArray)) {
    const { variable } = binding;
    const direction = port.kind === 'port' ? (variable.options.direction ?? 'inout') : directionOf(variable, port);
    return { name, direction, cell: variable.cell() };
  }
  return port.kind === 'port' ? undefined : compoundPort(scope, name, port, value);
}

function checkListed(scope: Scope, definition: ast.ModuleDeclaration, ports: readonly PendingPort[]): void {
  if (definition.ports.some((port) => port.kind === 'port-reference' && port.value?.kind !== 'name')) return;
  const listed = new Set(
    definition.ports.flatMap((port) => (port.kind !== 'port' && port.value?.kind === 'name' ? port.value.name : [])),
  );
  for (const item of definition.items) {
    if (item.kind !== 'port' || listed.has(item.name.name) || ports.some((port) => port.name === item.name.name))
      continue;
    scope.builder.report(invalid(item.name.span, `\`${item.name.name}\` is not in the port list.`).diagnostic);
  }
}

/** All but the interface ports, and those that are empty or cannot be modelled. */
export function declarePorts(scope: Scope, definition: ast.ModuleDeclaration): PendingPort[] {
  const ports: PendingPort[] = [];
  for (const [position, name] of portNames(definition).entries()) {
    const written = definition.ports[position];
    scope.builder.attempt(written.span, () => {
      const port = portOf(scope, name, written);
      if (port) ports.push(port);
    });
  }
  checkListed(scope, definition, ports);
  return ports;
}
