import type { Span } from '../../base/source.ts';
import { annotationSchema } from '../../syntax/annotations/schema.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { ExpressionBinder } from './expression-binder.ts';
import { covers, type Entity, type EntityKind, type Occurrence, type Scope, type UnitIndex } from './types.ts';

type Named = { readonly name?: ast.Identifier; readonly endLabel?: ast.Identifier } & (ast.Item | ast.Block);

/** Records the scopes, declarations and names of items and statements. */
class Binder extends ExpressionBinder {
  /** Plain names in connections and on the left of `assign`, which declare a net if nothing else does. */
  readonly netCandidates: { name: ast.Identifier; scope: Scope }[] = [];
  private subroutine: Occurrence | undefined;

  bind(unit: ast.SourceUnit, inactive: readonly ast.RawText[]): UnitIndex {
    const { root, calls } = this.index;
    this.items(unit.items, root);
    for (const annotation of unit.annotations) this.annotation(annotation, root);
    for (const raw of unit.asides) {
      if (/[a-z_]/i.test(raw.text)) this.raw(raw, scopeAt(this.index, raw.span.file, raw.span.start));
    }
    for (const raw of inactive) {
      const { file, start } = raw.span;
      const around = calls.find(({ span, list }) => list === 'ports' && covers(span, file, start));
      this.raw(raw, scopeAt(this.index, file, start), around?.callee);
    }
    return this.index;
  }

  private items(items: readonly ast.Item[], scope: Scope): void {
    for (const item of items) this.item(item, scope);
  }

  /** Opens the inside of something that may have a name. */
  private enter(kind: EntityKind, node: Named, scope: Scope, items: readonly ast.Item[]): Scope {
    const inner = this.open(scope, node.span, items);
    if (!node.name) return inner;
    const { entity } = this.declare(kind, node.name, scope, node);
    entity.inner.push(inner);
    inner.owner = entity;
    if (node.endLabel) this.refer(node.endLabel, scope, { by: 'declaration', entity });
    return inner;
  }

  private item(item: ast.Item, scope: Scope): void {
    switch (item.kind) {
      case 'net':
      case 'variable':
      case 'port':
      case 'parameter':
        this.declareTyped(item.kind, item, scope);
        break;
      case 'typedef':
        this.declareTyped('type', item, scope);
        break;
      case 'type-parameter': {
        const { entity } = this.declare('type', item.name, scope, item);
        if (item.value) this.linkType(entity, item.value, scope);
        break;
      }
      case 'genvar':
        this.declare('genvar', item.name, scope, item);
        break;
      case 'import':
      case 'export':
        if (item.kind === 'import') scope.imports.push(item);
        if (item.name) this.scopedName(item.scope, item.name, scope, { by: 'scope' });
        else if (item.scope.name !== '*') this.refer(item.scope, scope, { by: 'package' });
        break;
      case 'function':
      case 'task':
        this.declareSubroutine(item, scope);
        break;
      case 'temporal-declaration':
        if (item.name) this.declare('property', item.name, scope, item);
        this.raw(item.raw, scope);
        break;
      case 'psl':
        this.raw(item.raw, scope);
        break;
      case 'continuous-assign':
        this.noteNet(item.target, scope);
        this.expression(item.value, scope, this.target(item.target, scope));
        break;
      case 'defparam':
        this.expression(item.value, scope, this.target(item.target, scope));
        break;
      case 'alias':
        this.expressions(item.nets, scope);
        break;
      case 'elaboration-task':
        this.expression(item.call, scope);
        break;
      case 'process':
        this.statement(item.body, scope);
        break;
      case 'instance':
        this.instance(item, scope);
        break;
      case 'gate':
        if (item.name) this.declare('instance', item.name, scope, item);
        for (const terminal of item.terminals) this.noteNet(terminal, scope);
        this.dimensions(item.dimensions, scope);
        this.expressions(item.terminals, scope);
        break;
      case 'bind':
        for (const path of item.targetInstances) this.path(path, scope);
        this.items(item.instances, this.open(scope, item.span, [], this.path(item.target, scope)));
        break;
      case 'modport':
        this.declare('modport', item.name, scope, item);
        for (const { name, value } of item.ports) {
          if (value) this.expression(value, scope);
          else this.refer(name, scope);
        }
        break;
      case 'generate-block':
      case 'generate-if':
      case 'generate-case':
      case 'generate-for':
        this.generate(item, scope);
        break;
      case 'package':
        this.items(item.items, this.enter('package', item, scope, item.items));
        break;
      case 'primitive': {
        const inner = this.enter('primitive', item, scope, []);
        for (const port of item.ports) this.declare('port', port, inner);
        break;
      }
      case 'module':
      case 'interface':
      case 'program':
      case 'checker':
        this.definition(item, scope);
        break;
      default:
        this.statement(item, scope);
        break;
    }
  }

  private noteNet(expression: ast.Expression | undefined, scope: Scope): void {
    if (expression?.kind === 'name' && !expression.scope && !scope.host)
      this.netCandidates.push({ name: expression, scope });
    if (expression?.kind === 'concatenation') for (const part of expression.parts) this.noteNet(part, scope);
  }

  private definition(node: ast.ModuleDeclaration, scope: Scope): void {
    const inner = this.enter(node.kind, node, scope, node.items);
    this.items([...node.headerImports, ...(node.parameters ?? [])], inner);
    for (const port of node.ports) {
      if (port.kind === 'port') this.item(port, inner);
      else this.expression(port.value, inner);
    }
    this.items(node.items, inner);
    // The `a` of `.a(x)` is seen from outside only.
    const renamed = node.ports.flatMap((port) =>
      port.kind === 'port-reference' && port.name && port.name !== port.value ? [port.name] : [],
    );
    if (renamed.length > 0) {
      const outside = this.open(inner, undefined);
      inner.owner?.inner.unshift(outside);
      for (const name of renamed) this.declare('port', name, outside);
    }
    for (const annotation of node.annotations) this.annotation(annotation, inner);
  }

  private declareSubroutine(node: ast.SubroutineDeclaration, scope: Scope): void {
    const inner = this.enter(node.kind, node, scope, [...node.ports, ...node.declarations]);
    const entity = inner.owner as Entity;
    this.linkType(entity, node.returnType, scope);
    this.items(inner.items, inner);
    this.subroutine = { name: node.name, scope, lookup: { by: 'declaration', entity } };
    for (const statement of node.body) this.statement(statement, inner);
  }

  private instance(node: ast.Instance, scope: Scope): void {
    const module = this.refer(node.module, scope, { by: 'scope', mayBeDefinition: true, isInstantiated: true });
    if (node.name) this.declare('instance', node.name, scope, node).entity.typeName ??= module;
    this.dimensions(node.dimensions, scope);
    this.arguments(module, 'parameters', node.parameters, node.span, scope);
    this.arguments(module, 'ports', node.connections, node.span, scope, node.wildcard?.span);
    for (const { value } of node.connections) this.noteNet(value, scope);
  }

  private generate(node: ast.GenerateBlock | ast.GenerateIf | ast.GenerateCase | ast.GenerateFor, scope: Scope): void {
    if (node.kind === 'generate-block') {
      // In `else if`, the inner blocks belong to the scope around the whole chain.
      const isChained =
        !node.hasBegin && node.items.every(({ kind }) => kind === 'generate-if' || kind === 'generate-case');
      this.items(node.items, isChained ? scope : this.enter('block', node, scope, node.items));
    } else if (node.kind === 'generate-if') {
      this.expression(node.condition, scope);
      this.items(node.whenFalse ? [node.whenTrue, node.whenFalse] : [node.whenTrue], scope);
    } else if (node.kind === 'generate-case') {
      this.expressions([node.subject, ...node.arms.flatMap(({ labels }) => labels)], scope);
      for (const { body } of node.arms) this.generate(body, scope);
    } else {
      const inner = this.enter('block', { ...node.body, span: node.span }, scope, node.body.items);
      const head = node.declaresVariable ? inner : scope;
      if (node.declaresVariable) this.declare('genvar', node.variable, inner);
      else this.refer(node.variable, scope);
      this.expressions([node.initial, node.condition, node.next], head);
      this.refer(node.stepVariable, head);
      this.items(node.body.items, inner);
    }
  }

  private annotation(node: ast.Annotation, around: Scope): void {
    const scope = node.module
      ? this.open(around, node.span, [], this.refer(node.module, around, { by: 'definition' }))
      : around;
    if (node.kind === 'property' || node.kind === 'checker') this.raw(node.body, scope);
    for (const entry of node.entries) {
      if (entry.form === 'flag' || annotationSchema[node.kind].keys?.[entry.key.name]?.isLabel) continue;
      const values = entry.form === 'value' ? [entry.value] : entry.arguments.map(({ value }) => value);
      for (const { expression } of values) this.expression(expression, scope);
    }
  }

  private timing(control: ast.TimingControl | undefined, scope: Scope): void {
    if (control?.kind === 'events')
      this.expressions(
        control.events.flatMap((term) => [term.expression, term.condition]),
        scope,
      );
    else if (control?.kind === 'delay') this.expression(control.amount, scope);
    else if (control?.kind === 'wait') this.expression(control.condition, scope);
    else if (control?.kind === 'unsupported') this.unsupported(control, scope);
  }

  private statements(statements: readonly (ast.Statement | undefined)[], scope: Scope): void {
    for (const statement of statements) this.statement(statement, scope);
  }

  private statement(first: ast.Statement | undefined, scope: Scope): void {
    let node = first;
    for (; node?.kind === 'if'; node = node.whenFalse) {
      this.expression(node.condition, scope);
      this.statement(node.whenTrue, scope);
    }
    switch (node?.kind) {
      case 'block': {
        const inner =
          node.name || node.declarations.length > 0 ? this.enter('block', node, scope, node.declarations) : scope;
        this.items(node.declarations, inner);
        this.statements(node.statements, inner);
        break;
      }
      case 'assign':
        this.timing(node.timing, scope);
        this.expression(node.value, scope, this.target(node.target, scope));
        break;
      case 'case':
        this.expressions([node.subject, ...node.arms.flatMap(({ labels }) => labels)], scope);
        this.statements(
          node.arms.map(({ body }) => body),
          scope,
        );
        break;
      case 'for': {
        const inner = node.declarations.length > 0 ? this.open(scope, node.span, node.declarations) : scope;
        this.items(node.declarations, inner);
        this.expression(node.condition, inner);
        this.statements([...node.initial, ...node.step, node.body], inner);
        break;
      }
      case 'foreach': {
        const inner = this.open(scope, node.span);
        this.expression(node.array, scope);
        for (const variable of node.variables) if (variable) this.declare('variable', variable, inner);
        this.statement(node.body, inner);
        break;
      }
      case 'while':
      case 'do-while':
      case 'repeat':
        this.expression(node.kind === 'repeat' ? node.count : node.condition, scope);
        this.statement(node.body, scope);
        break;
      case 'timed':
        this.timing(node.control, scope);
        this.statement(node.body, scope);
        break;
      case 'forever':
        this.statement(node.body, scope);
        break;
      case 'call':
        this.expression(node.call, scope);
        break;
      case 'return':
        this.expression(node.value, scope, this.subroutine);
        break;
      case 'disable':
        this.expression(node.target, scope);
        break;
      case 'immediate-assertion':
      case 'concurrent-assertion':
        if (node.label) this.declare('label', node.label, scope, node);
        if (node.kind === 'immediate-assertion') this.expression(node.condition, scope);
        else this.raw(node.raw, scope);
        this.statements([node.onPass, node.onFail], scope);
        break;
      case 'unsupported':
        this.unsupported(node, scope);
        break;
    }
  }
}

/** The innermost scope around a place. */
export function scopeAt(index: UnitIndex, file: string, offset: number): Scope {
  const size = ({ span }: { span?: Span }): number => (span ? span.end - span.start : Number.POSITIVE_INFINITY);
  let innermost = index.root;
  for (const scope of index.scopes) {
    if (scope.span && covers(scope.span, file, offset) && size(scope) <= size(innermost)) innermost = scope;
  }
  return innermost;
}

/** `inactive` is the text that the preprocessor left out, whose names must follow a rename too. */
export function indexUnit(unit: ast.SourceUnit, inactive: readonly ast.RawText[]): UnitIndex {
  const binder = new Binder(unit);
  const index = binder.bind(unit, inactive);
  for (const { name, scope } of binder.netCandidates) {
    let around: Scope | undefined = scope;
    while (around && !around.entities.has(name.name)) around = around.parent;
    if (around || scope.implicitNets?.has(name.name)) continue;
    scope.implicitNets ??= new Map();
    scope.implicitNets.set(name.name, { kind: 'net', name, span: name.span, scope, inner: [] });
  }
  return index;
}
