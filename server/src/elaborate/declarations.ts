import { diagnostic } from '../base/diagnostic.ts';
import type { NetType } from '../circuit/netlist.ts';
import type * as ast from '../syntax/ast/index.ts';
import { decimalLiteral } from '../syntax/literals.ts';
import { enumMemberNames, resolveEnum, resolveType, typeOfExpression } from './data-types.ts';
import { analyse } from './expressions/analyse.ts';
import { assigned, requireConstant, selfValue } from './expressions/operand.ts';
import { checkLimit, invalid, Problem, unsetParameter, unsupported } from './problems.ts';
import type { Binding, ConstantBinding, Scope } from './scope.ts';
import { type Type, vector } from './values/types.ts';
import { Variable } from './values/variables.ts';

/** An enumeration stands for each of its members. */
export type Declaring = ast.Item | ast.EnumType;

export interface NameIndex {
  /** A port may have two declarations: `output q; reg q;`. */
  readonly names: ReadonlyMap<string, readonly Declaring[]>;
  /** Modules and the like that are declared inside another. */
  readonly definitions: ReadonlyMap<string, ast.Definition>;
  /** Those by name come first. */
  readonly imports: readonly ast.ImportDeclaration[];
  readonly exports: readonly ast.ImportDeclaration[];
}

const indices = new WeakMap<readonly ast.Item[], NameIndex>();
const emptyIndex: NameIndex = { names: new Map(), definitions: new Map(), imports: [], exports: [] };

function enumsIn(type: ast.DataType | undefined): ast.EnumType[] {
  if (type?.kind === 'enum') return [type];
  return type?.kind === 'struct' || type?.kind === 'union' ? type.members.flatMap((each) => enumsIn(each.type)) : [];
}

export function indexDeclarations(items: readonly ast.Item[]): NameIndex {
  const known = items.length === 0 ? emptyIndex : indices.get(items);
  if (known) return known;
  const names = new Map<string, Declaring[]>();
  const definitions = new Map<string, ast.Definition>();
  const imports: ast.ImportDeclaration[] = [];
  const exports: ast.ImportDeclaration[] = [];
  const add = (name: string, declaration: Declaring): void => {
    const list = names.get(name);
    if (!list) names.set(name, [declaration]);
    else if (!list.includes(declaration)) list.push(declaration);
  };
  const addEnums = (type: ast.DataType | undefined): void => {
    for (const each of enumsIn(type)) for (const name of each.members.flatMap(enumMemberNames)) add(name, each);
  };
  for (const item of items) {
    switch (item.kind) {
      case 'net':
      case 'variable':
      case 'port':
      case 'parameter':
      case 'typedef':
        add(item.name.name, item);
        addEnums(item.type);
        break;
      case 'type-parameter':
        add(item.name.name, item);
        addEnums(item.value);
        break;
      case 'function':
      case 'task':
      case 'genvar':
      case 'modport':
      case 'temporal-declaration':
        if (item.name) add(item.name.name, item);
        break;
      case 'module':
      case 'interface':
      case 'program':
      case 'checker':
      case 'primitive':
        definitions.set(item.name.name, item);
        break;
      case 'import':
        if (item.name) imports.unshift(item);
        else imports.push(item);
        break;
      case 'export':
        exports.push(item);
        break;
    }
  }
  const index = { names, definitions, imports, exports };
  indices.set(items, index);
  return index;
}

export type SignalDeclaration = ast.NetDeclaration | ast.VariableDeclaration | ast.PortDeclaration;

export const isSignalDeclaration = (item: Declaring): item is SignalDeclaration =>
  item.kind === 'net' || item.kind === 'variable' || item.kind === 'port';

export function declareName(scope: Scope, name: string, declarations: readonly Declaring[]): Binding {
  const [declaration] = declarations;
  switch (declaration.kind) {
    case 'variable':
      return constantVariable(scope, declaration) ?? declareSignal(scope, declarations.filter(isSignalDeclaration));
    case 'net':
    case 'port':
      return declareSignal(scope, declarations.filter(isSignalDeclaration));
    case 'parameter':
      return declareParameter(scope, declaration);
    case 'type-parameter': {
      const override = scope.options.overrides?.get(name);
      if (override) return { kind: 'type', type: typeOfExpression({ scope: override.scope }, override.expression) };
      if (!declaration.value) throw missingValue(scope, declaration.name);
      const type = resolveType({ scope }, declaration.value);
      const isPlaceholder = type.kind === 'bit' && !declaration.isLocal && isOfTop(scope);
      return { kind: 'type', type: isPlaceholder ? { ...type, placeholder: declaration.name } : type };
    }
    case 'typedef':
      return { kind: 'type', type: resolveType({ scope }, declaration.type, declaration.unpacked) };
    case 'enum': {
      const type = resolveEnum(scope, declaration);
      const member = type.kind === 'enum' ? type.members.find((each) => each.name === name) : undefined;
      if (!member) throw invalid(declaration.span, `\`${name}\` is defined in terms of itself.`);
      return { kind: 'constant', type, value: member.value };
    }
    case 'function':
    case 'task':
      return { kind: 'subroutine', declaration, scope };
    case 'modport':
      return { kind: 'modport', declaration };
    case 'temporal-declaration':
      return { kind: 'temporal', declaration, scope };
    default:
      return { kind: 'genvar' };
  }
}

const isOfTop = ({ builder, options }: Scope): boolean => !builder.instanceName && options.definition !== undefined;

function missingValue(scope: Scope, name: ast.Identifier): Problem {
  if (isOfTop(scope)) return unsetParameter(name, 'has no default');
  return new Problem('bad-connection', name.span, `Parameter \`${name.name}\` has no default, and is given no value.`);
}

/** A parameter `[]` has as many elements as its pattern lists. */
function sizedBy(value: ast.Expression, dimensions: readonly ast.Dimension[]): readonly ast.Dimension[] {
  const isList = value.kind === 'pattern' && !value.count && value.entries.every((entry) => !entry.key);
  if (dimensions[0]?.kind !== 'dynamic' || !isList) return dimensions;
  const { span } = value;
  return dimensions.with(0, { kind: 'size', size: decimalLiteral(String(value.entries.length), span), span });
}

function declareParameter(
  scope: Scope,
  declaration: ast.ParameterDeclaration | ast.VariableDeclaration,
): ConstantBinding {
  const override = scope.options.overrides?.get(declaration.name.name);
  const expression = override?.expression ?? declaration.value;
  if (!expression) throw missingValue(scope, declaration.name);
  const context = { scope: override?.scope ?? scope };
  const written = declaration.type;
  const takesValueType =
    (written.kind === 'implicit' && written.packed.length === 0) ||
    (written.kind === 'keyword' && written.keyword === 'string');
  if (!takesValueType || declaration.unpacked.length > 0) {
    const type = resolveType({ scope }, written, sizedBy(expression, declaration.unpacked));
    return { kind: 'constant', type, value: requireConstant(assigned(context, expression, type), expression.span) };
  }
  const operand = analyse(context, expression);
  const value = requireConstant(selfValue(operand), expression.span);
  const signing = written.kind === 'implicit' ? written.signing : undefined;
  const isVector = operand.type.kind === 'array' && operand.type.isPacked && operand.type.element.kind === 'bit';
  const type =
    signing || isVector ? vector(value.width, signing ? signing === 'signed' : operand.type.signed) : operand.type;
  return { kind: 'constant', type, value };
}

/** A `const` that is given the value of a signal is a variable that keeps its initial value. */
function constantVariable(scope: Scope, declaration: ast.VariableDeclaration): ConstantBinding | undefined {
  if (!declaration.isConst || declaration.isRandom || scope.isAutomatic) return undefined;
  try {
    return declareParameter(scope, declaration);
  } catch (error) {
    if (error instanceof Problem && error.diagnostic.code === 'not-constant') return undefined;
    throw error;
  }
}

const netTypes: Record<ast.NetType, NetType> = {
  wire: 'wire',
  tri: 'wire',
  uwire: 'wire',
  trireg: 'wire',
  wand: 'wand',
  triand: 'wand',
  wor: 'wor',
  trior: 'wor',
  tri0: 'tri0',
  tri1: 'tri1',
  supply0: 'supply0',
  supply1: 'supply1',
};

export function defaultNetType(scope: Scope): NetType | undefined {
  const netType = scope.definition?.defaultNetType ?? 'wire';
  return netType === 'none' ? undefined : netTypes[netType];
}

/** IEEE 1800 section 23.2.2.3. */
function netTypeOf(scope: Scope, declaration: SignalDeclaration): NetType {
  if (declaration.kind === 'variable') return 'variable';
  if (declaration.kind === 'net') return netTypes[declaration.netType];
  if (declaration.netType) return netTypes[declaration.netType];
  if (declaration.isVar || declaration.direction === 'ref') return 'variable';
  const isVariable = declaration.direction === 'output' && declaration.type.kind !== 'implicit';
  return isVariable || scope.isAutomatic ? 'variable' : (defaultNetType(scope) ?? 'wire');
}

/** In `output signed [3:0] q; reg [3:0] q;` either declaration may give the range or the sign. */
function typeOfSignal(scope: Scope, main: SignalDeclaration, port: SignalDeclaration | undefined): Type {
  const type = resolveType({ scope }, main.type, main.unpacked);
  if (!port || port === main) return type;
  const portType = resolveType({ scope }, port.type, port.unpacked);
  const wider = type.kind === 'bit' ? portType : type;
  return wider.isPacked ? { ...wider, signed: type.signed || portType.signed } : wider;
}

function declareSignal(scope: Scope, declarations: readonly SignalDeclaration[]): Binding {
  const port = declarations.find((each) => each.kind === 'port');
  const main = declarations.find((each) => each.kind !== 'port') ?? declarations[0];
  const { name, span } = (port ?? main).name;
  if (scope.options.isShared) throw unsupported(span, 'a variable outside any module');
  if (main.kind === 'variable' && main.lifetime === 'static' && !main.isConst && scope.isAutomatic) {
    throw unsupported(span, 'a `static` variable that keeps its value between calls');
  }
  const type = typeOfSignal(scope, main, port);
  const isAutomatic =
    main.kind === 'variable' && main.lifetime ? main.lifetime === 'automatic' || scope.isAutomatic : scope.isAutomatic;
  const isPort = port !== undefined && !isAutomatic;
  const variable = new Variable(scope.prefix + name, span, type, {
    netType: netTypeOf(scope, main),
    isAutomatic,
    direction: isPort ? (port.direction === 'ref' ? 'inout' : (port.direction ?? 'inout')) : undefined,
    isFlat: isPort || (!isAutomatic && scope.definition?.kind === 'interface'),
    isGlobalClock: declarations.some(({ attributes }) => attributes?.some((each) => each.name.name === 'gclk')),
  });
  if (variable.wordType.kind === 'string') throw unsupported(span, 'a string variable');
  if (variable.wordType.width === 0) throw invalid(span, `\`${name}\` cannot be void.`);
  checkLimit('width', variable.wordType.width, span);
  checkLimit('words', variable.depth, span);
  if (!isAutomatic) scope.builder.variables.push(variable);
  return { kind: 'variable', variable };
}

/** Reports names that a scope declares twice. */
export function checkDeclarations(scope: Scope): void {
  for (const [name, declarations] of scope.index.names) {
    if (declarations.length === 1) continue;
    const ports = declarations.filter((each) => each.kind === 'port').length;
    if (declarations.length === 2 && ports === 1 && declarations.every(isSignalDeclaration)) continue;
    const [first, again] = declarations.map((each) => ('name' in each && each.name ? each.name.span : each.span));
    const related = [{ span: first, message: 'first declared here' }];
    scope.builder.report(diagnostic('duplicate-name', again, `\`${name}\` is already declared.`, { related }));
  }
}
