import { diagnostic } from '../../base/diagnostic.ts';
import type { Span } from '../../base/source.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { decimalLiteral } from '../../syntax/literals.ts';
import { analyse } from '../expressions/analyse.ts';
import { segmentsOf, targetOf } from '../expressions/targets.ts';
import { ModuleBuilder } from '../module-builder.ts';
import { type Elaborated, finishModule } from '../output/finish.ts';
import { undrivenRuns } from '../output/signals.ts';
import { asProblem, Problem } from '../problems.ts';
import { Scope } from '../scope.ts';
import { nodesIn } from '../syntax-search.ts';
import { isConnectable } from './connections.ts';
import type { Site } from './instances.ts';

/** Stands in for a module that could not be elaborated. */
export function emptyModule({ cache }: ModuleBuilder, { name, span }: ast.Identifier): Elaborated {
  const builder = new ModuleBuilder(cache, cache.track(), 'missing', span);
  return finishModule(new Scope(builder, undefined, []), name, [], () => []);
}

type Segment = ReturnType<typeof segmentsOf>[number];

function isUndriven({ cell, offset, width }: Segment): boolean {
  if (!cell || cell.isInput || cell.initial || cell.variable.writes.length > 0) return false;
  if (cell.variable.netType.startsWith('supply')) return false;
  return undrivenRuns(cell).some((run) => run.offset <= offset && offset + width <= run.offset + run.width);
}

const overlap = (a: Segment, b: Segment): boolean =>
  a.cell === b.cell && a.offset < b.offset + b.width && b.offset < a.offset + a.width;

/** Whether nothing drives the expression, not even an earlier port of the instance. If so, it is added to `taken`. */
function takeIfUndriven(scope: Scope, expression: ast.Expression, taken: Segment[]): boolean {
  if (!isConnectable(scope, expression)) return false;
  const segments = segmentsOf(targetOf({ scope }, expression));
  const isFree = segments.every((each) => isUndriven(each) && !taken.some((other) => overlap(each, other)));
  if (isFree) taken.push(...segments);
  return isFree;
}

/** The ports that a `flop` annotation reads, and those that it drives. */
function flopDirections(annotations: readonly ast.Annotation[]): Map<string, ast.Direction> {
  const directions = new Map<string, ast.Direction>();
  for (const entry of annotations.filter((each) => each.kind === 'flop').flatMap((each) => each.entries)) {
    for (const node of entry.form === 'value' ? nodesIn(entry.value.expression) : []) {
      if (node.kind === 'name') directions.set(node.name, entry.key.name === 'value_out' ? 'output' : 'input');
    }
  }
  return directions;
}

function portDeclaration(name: string, direction: ast.Direction, width: number, span: Span): ast.PortDeclaration {
  const [left, right] = [width - 1, 0].map((bound) => decimalLiteral(String(bound), span));
  const type: ast.DataType = {
    kind: 'implicit',
    packed: width > 1 ? [{ kind: 'range', left, right, span }] : [],
    span,
  };
  return { kind: 'port', name: { name, span }, direction, isVar: false, type, unpacked: [], span };
}

/** A declaration that fits the instance. A port is an output if nothing else drives what it is connected to. */
export function sourcelessModule({ scope, instance, count }: Site): ast.ModuleDeclaration {
  const { builder } = scope;
  const { module } = instance;
  const annotations = builder.library.annotationsOf(module.name);
  if (annotations.length === 0) {
    const message = `No source or annotation defines the module \`${module.name}\`.`;
    builder.report(diagnostic('unknown-module', module.span, message));
  } else if (instance.wildcard || count > 1) {
    const message = `\`${module.name}\` has no source, so it can be neither an array nor connected by \`.*\`.`;
    throw new Problem('bad-connection', module.span, message);
  }
  const stated = flopDirections(annotations);
  const taken: Segment[] = [];
  const shapes = instance.connections.map(({ name: given, value }, position): [string, ast.Direction, number] => {
    const name = given?.name ?? `$port${position + 1}`;
    try {
      const width = value ? Math.max(1, analyse({ scope }, value).type.width) : 1;
      return [name, stated.get(name) ?? (!value || takeIfUndriven(scope, value, taken) ? 'output' : 'input'), width];
    } catch (error) {
      builder.addGap(asProblem(error, module.span));
      return [name, 'input', 1];
    }
  });
  const parameters = instance.parameters.flatMap(({ name, value }, at) =>
    name ? (value ? name.name : []) : `$parameter${at}`,
  );
  const name = annotations[0]?.module ?? module;
  const { span } = name;
  const type: ast.DataType = { kind: 'implicit', packed: [], span };
  return builder.cache.sourceless(JSON.stringify([module.name, shapes, parameters]), () => ({
    kind: 'module',
    name,
    span,
    headerImports: [],
    parameters: parameters.map((each) => ({
      kind: 'parameter',
      name: { name: each, span },
      isLocal: false,
      type,
      unpacked: [],
      span,
    })),
    ports: shapes.map((shape) => portDeclaration(...shape, span)),
    items: [],
    annotations: [],
    attributes: [],
    defaultNetType: 'wire',
    hasErrors: false,
  }));
}
