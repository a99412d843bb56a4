import type { Span } from '../../base/source.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { reservedWords } from '../../syntax/keywords.ts';
import { bracketDepths, TokenStream } from '../../syntax/token-stream.ts';
import type { DeclaringNode, Entity, EntityKind, Lookup, Occurrence, Scope, UnitIndex } from './types.ts';

const byScope: Lookup = { by: 'scope' };
const byScopeOrDefinition: Lookup = { by: 'scope', mayBeDefinition: true };

/** What a type adds to the names that are declared with it. */
type TypeLinks = Pick<Entity, 'typeName'> & { fields?: Scope };

/** Records the names in expressions, types and unparsed text. */
export class ExpressionBinder {
  readonly index: UnitIndex;
  /** Names declared together share their type, which must be recorded once. */
  private readonly types = new Map<ast.DataType, TypeLinks>();

  constructor(unit: ast.SourceUnit) {
    const root: Scope = { unit, entities: new Map(), imports: [], items: [] };
    this.index = { root, scopes: [], entities: [], occurrences: [], calls: [] };
  }

  protected open(parent: Scope, span: Span | undefined, items: readonly ast.Item[] = [], host?: Occurrence): Scope {
    const scope: Scope = { unit: parent.unit, parent, span, entities: new Map(), imports: [], items, host };
    if (span) this.index.scopes.push(scope);
    return scope;
  }

  protected refer(name: ast.Identifier, scope: Scope, lookup: Lookup = byScope): Occurrence {
    const occurrence: Occurrence = { name, scope, lookup };
    this.index.occurrences.push(occurrence);
    return occurrence;
  }

  /** A second declaration, as in `output q; reg q;`, names the entity of the first. */
  protected declare(
    kind: EntityKind,
    name: ast.Identifier,
    scope: Scope,
    node?: DeclaringNode,
  ): { entity: Entity; occurrence: Occurrence } {
    let entity = scope.entities.get(name.name);
    if (!entity) {
      entity = { kind, name, span: node?.span ?? name.span, node, scope, inner: [] };
      scope.entities.set(name.name, entity);
      this.index.entities.push(entity);
    }
    return { entity, occurrence: this.refer(name, scope, { by: 'declaration', entity }) };
  }

  protected declareTyped(
    kind: EntityKind,
    node: DeclaringNode & Pick<ast.StructMember, 'name' | 'type' | 'unpacked' | 'value'>,
    scope: Scope,
    typeScope: Scope = scope,
  ): void {
    const { entity, occurrence } = this.declare(kind, node.name, scope, node);
    this.linkType(entity, node.type, typeScope);
    this.dimensions(node.unpacked, typeScope);
    this.expression(node.value, typeScope, occurrence);
  }

  protected linkType(entity: Entity, type: ast.DataType, scope: Scope): void {
    const { typeName, fields } = this.type(type, scope);
    entity.typeName ??= typeName;
    if (!fields) return;
    fields.owner ??= entity;
    entity.inner.push(fields);
  }

  private type(type: ast.DataType, scope: Scope): TypeLinks {
    let links = this.types.get(type);
    if (links) return links;
    links = {};
    this.types.set(type, links);
    if ('packed' in type) this.dimensions(type.packed, scope);
    if (type.kind === 'named') links.typeName = this.scopedName(type.scope, type.name, scope, byScopeOrDefinition);
    else if (type.kind === 'type-of') links.typeName = this.expression(type.operand, scope);
    else if (type.kind === 'unsupported') this.unsupported(type, scope);
    else if (type.kind === 'interface') {
      links.typeName = type.name && this.refer(type.name, scope, { by: 'definition' });
      if (type.modport) this.refer(type.modport, scope, { by: 'member', of: links.typeName });
    } else if (type.kind === 'enum') {
      if (type.base) this.type(type.base, scope);
      for (const member of type.members) {
        this.declare('enum member', member.name, scope, member);
        this.dimensions(member.range ? [member.range] : [], scope);
        this.expression(member.value, scope);
      }
    } else if (type.kind === 'struct' || type.kind === 'union') {
      links.fields = this.open(scope, undefined);
      for (const member of type.members) this.declareTyped('field', member, links.fields, scope);
    }
    return links;
  }

  protected dimensions(dimensions: readonly ast.Dimension[], scope: Scope): void {
    for (const dimension of dimensions) {
      if (dimension.kind === 'range') this.expressions([dimension.left, dimension.right], scope);
      if (dimension.kind === 'size') this.expression(dimension.size, scope);
    }
  }

  protected scopedName(
    prefix: ast.Identifier | undefined,
    name: ast.Identifier,
    scope: Scope,
    plain: Lookup,
  ): Occurrence {
    if (!prefix) return this.refer(name, scope, plain);
    if (prefix.name === '$unit') return this.refer(name, this.index.root);
    return this.refer(name, scope, { by: 'member', of: this.refer(prefix, scope, { by: 'package' }) });
  }

  protected expressions(expressions: readonly (ast.Expression | undefined)[], scope: Scope): void {
    for (const expression of expressions) this.expression(expression, scope);
  }

  protected target(expression: ast.Expression, scope: Scope): Occurrence | undefined {
    if (expression.kind === 'concatenation') {
      for (const part of expression.parts) this.target(part, scope);
      return undefined;
    }
    const written = this.expression(expression, scope);
    if (written) written.isWrite = true;
    return written;
  }

  /** The start of a hierarchical name may be a module. */
  protected path(expression: ast.Expression, scope: Scope): Occurrence | undefined {
    if (expression.kind !== 'name') return this.expression(expression, scope);
    if (expression.name === '$root') return undefined;
    return this.scopedName(expression.scope, expression, scope, byScopeOrDefinition);
  }

  /** Returns the name whose type the expression has. `expected` is that of its destination, which types a pattern. */
  protected expression(root: ast.Expression | undefined, scope: Scope, expected?: Occurrence): Occurrence | undefined {
    let node = root;
    // Chains of operators can be thousands long.
    while (node?.kind === 'binary' || node?.kind === 'conditional') {
      if (node.kind === 'conditional') this.expression(node.condition, scope);
      this.expression(node.kind === 'binary' ? node.right : node.whenTrue, scope, expected);
      node = node.kind === 'binary' ? node.left : node.whenFalse;
    }
    switch (node?.kind) {
      case 'name':
        return node.name.startsWith('$') ? undefined : this.scopedName(node.scope, node, scope, byScope);
      case 'member':
        if (node.target.kind === 'name' && node.target.name === '$root')
          return this.refer(node.member, scope, { by: 'definition' });
        return this.refer(node.member, scope, { by: 'member', of: this.path(node.target, scope) });
      case 'index':
      case 'slice':
        this.expressions(node.kind === 'index' ? [node.index] : [node.left, node.right], scope);
        return this.expression(node.target, scope);
      case 'call': {
        const callee = this.expression(node.callee, scope);
        this.arguments(callee, 'ports', node.arguments, node.span, scope);
        return callee;
      }
      case 'cast': {
        const type = typeof node.target === 'string' ? undefined : this.expression(node.target, scope);
        this.expression(node.operand, scope, type);
        return type;
      }
      case 'pattern':
        return this.pattern(node, scope, this.expression(node.type, scope) ?? expected);
      case 'type':
        return this.type(node.type, scope).typeName;
      case 'assignment':
        return this.expression(node.value, scope, this.target(node.target, scope));
      case 'unsupported':
        this.unsupported(node, scope);
        return undefined;
      default:
        this.expressions(node ? operandsOf(node) : [], scope);
        return undefined;
    }
  }

  private pattern(node: ast.AssignmentPattern, scope: Scope, type: Occurrence | undefined): Occurrence | undefined {
    this.expression(node.count, scope);
    for (const { key, value } of node.entries) {
      const isField = typeof key === 'object' && key.kind === 'name' && !key.scope;
      if (typeof key === 'object' && !isField) this.expression(key, scope);
      this.expression(
        value,
        scope,
        isField ? this.refer(key, scope, { by: 'member', of: type, isPatternKey: true }) : type,
      );
    }
    return type;
  }

  protected arguments(
    callee: Occurrence | undefined,
    list: 'ports' | 'parameters',
    entries: readonly ast.Connection[],
    span: Span,
    scope: Scope,
    wildcard?: Span,
  ): void {
    if (callee) this.index.calls.push({ callee, list, arguments: entries, span, wildcard });
    for (const { name, value, isImplicit } of entries) {
      const formal = name && this.refer(name, scope, { by: 'member', of: callee });
      const actual = this.expression(value, scope, formal);
      if (!isImplicit || !formal || !actual) continue;
      formal.shorthand = 'port';
      actual.shorthand = 'signal';
    }
  }

  protected unsupported(node: ast.Unsupported, scope: Scope): void {
    this.raw(node.raw, scope);
  }

  /**
   * Text without a tree: assertions, classes, inactive branches. Dots and `::` say how each name is meant.
   * `around` is the module of the instance in whose connections the text stands.
   */
  protected raw(raw: ast.RawText, scope: Scope, around?: Occurrence): void {
    const stream = new TokenStream(raw);
    let last: Occurrence | undefined;
    let instantiated = around;
    const opened: (Occurrence | undefined)[] = [];
    for (; !stream.isAtEnd; stream.next()) {
      const [before, token, after] = [stream.peek(-1), stream.peek(), stream.peek(1)];
      const depth = bracketDepths.get(token.text);
      if (depth === 1) opened.push(last);
      if (depth === -1) last = opened.pop();
      else if (token.text === ';') instantiated = undefined;
      const isMember = stream.position > 0 && (before.text === '.' || before.text === '::');
      if (!stream.atName() || before.text === '`' || (reservedWords.has(token.text) && !isMember)) {
        if (depth !== -1 && token.text !== '.' && token.text !== '::') last = undefined;
        continue;
      }
      const isModule =
        !isMember &&
        ((after.text === '#' && stream.peek(2).text === '(') ||
          (stream.atName(1) && stream.peek(2).text === '(' && stream.peek(3).text === '.'));
      let lookup = after.text === '.' || isModule ? byScopeOrDefinition : byScope;
      if (isMember) lookup = { by: 'member', of: last ?? instantiated ?? opened.at(-1) };
      else if (after.text === '::') lookup = { by: 'package' };
      last = this.refer(stream.identifierOf(token), scope, lookup);
      if (isModule) instantiated = last;
    }
  }
}

function operandsOf(node: ast.Expression): readonly (ast.Expression | undefined)[] {
  switch (node.kind) {
    case 'unary':
      return [node.operand];
    case 'concatenation':
      return node.parts;
    case 'replication':
      return [node.count, ...node.parts];
    case 'stream':
      return [node.slice, ...node.parts];
    case 'value-range':
      return [node.low, node.high];
    case 'inside':
      return [node.operand, ...node.set];
    default:
      return [];
  }
}
