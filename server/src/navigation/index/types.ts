import type { Span } from '../../base/source.ts';
import type * as ast from '../../syntax/ast/index.ts';

export type EntityKind =
  | ('module' | 'interface' | 'program' | 'checker' | 'primitive' | 'package')
  | ('port' | 'net' | 'variable' | 'parameter' | 'genvar' | 'type' | 'field' | 'enum member')
  | ('function' | 'task' | 'instance' | 'block' | 'modport' | 'property' | 'label');

export type DeclaringNode =
  ast.Item | ast.Block | ((ast.StructMember | ast.EnumMember) & { readonly kind?: undefined });

/** Something that has a name. */
export interface Entity {
  readonly kind: EntityKind;
  readonly name: ast.Identifier;
  /** The whole declaration. */
  readonly span: Span;
  readonly node?: DeclaringNode;
  readonly scope: Scope;
  /** What `name.` may lead into. The branches of a generate construct can share one name. */
  readonly inner: Scope[];
  /** The name of its type or module, which has further members. */
  typeName?: Occurrence;
}

export interface Scope {
  readonly unit: ast.SourceUnit;
  readonly parent?: Scope;
  readonly span?: Span;
  readonly entities: Map<string, Entity>;
  readonly imports: ast.ImportDeclaration[];
  /** Names that declare a net by being connected, unless an import or `$unit` has them. */
  implicitNets?: Map<string, Entity>;
  /** The entity whose inside this is. */
  owner?: Entity;
  /** What elaboration would declare in it. */
  readonly items: readonly ast.Item[];
  /** For a sidecar or a bind: the module or instance in which its names are meant. */
  readonly host?: Occurrence;
}

/** How to find what a name means. */
export type Lookup =
  | { readonly by: 'declaration'; readonly entity: Entity }
  /** Outwards through the scopes, and if `mayBeDefinition` then among modules and interfaces. */
  | { readonly by: 'scope'; readonly mayBeDefinition?: boolean; readonly isInstantiated?: boolean }
  | { readonly by: 'definition' | 'package' }
  /** `a.name`, `p::name`, `.name(…)`. The key of a pattern is a field, or else a constant in scope. */
  | { readonly by: 'member'; readonly of: Occurrence | undefined; readonly isPatternKey?: boolean };

export interface Occurrence {
  readonly name: ast.Identifier;
  readonly scope: Scope;
  readonly lookup: Lookup;
  isWrite?: boolean;
  /** In `.name` without parentheses, one word is both the port and the signal. */
  shorthand?: 'port' | 'signal';
}

/** An instance or call, for hints on its arguments and for its `.*`. */
export interface CallSite {
  readonly callee: Occurrence;
  readonly list: 'ports' | 'parameters';
  readonly arguments: readonly ast.Argument[];
  readonly span: Span;
  readonly wildcard?: Span;
}

/** The names of one file and of what it includes. Nothing in it depends on other files. */
export interface UnitIndex {
  readonly root: Scope;
  readonly scopes: Scope[];
  readonly entities: Entity[];
  readonly occurrences: Occurrence[];
  readonly calls: CallSite[];
}

/** Where the letters of a name stand. For a name that a macro pastes together, that is the macro's use. */
export function placeOf(name: ast.Identifier): Span {
  return name.spelling && !isPasted(name) ? name.spelling : name.span;
}

export function isPasted({ spelling }: ast.Identifier): boolean {
  return spelling !== undefined && (spelling.start === spelling.end || spelling.file === '');
}

export function keyOfPlace({ file, start }: Span): string {
  return `${start} ${file}`;
}

/** A header that two files include declares one entity, not two. */
export function isSameEntity(one: Entity | undefined, other: Entity): boolean {
  if (one === other) return true;
  return one?.name.name === other.name.name && keyOfPlace(placeOf(one.name)) === keyOfPlace(placeOf(other.name));
}

export function covers(span: Span, file: string, offset: number): boolean {
  return span.file === file && span.start <= offset && offset <= span.end;
}
