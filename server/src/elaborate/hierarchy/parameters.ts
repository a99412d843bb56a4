import { remember } from '../../base/collections.ts';
import type { Parameter } from '../../circuit/netlist.ts';
import type * as ast from '../../syntax/ast/index.ts';
import { matchArguments } from '../arguments.ts';
import { asProblem, Problem } from '../problems.ts';
import type { Override, ParameterBinding, Scope } from '../scope.ts';
import { digitsOf, integerOf, realOf, textOf } from '../values/constants.ts';
import { describeType } from '../values/types.ts';

type Settable = ast.ParameterDeclaration | ast.TypeParameterDeclaration;

const settables = new WeakMap<ast.ModuleDeclaration, readonly Settable[]>();

/** The standard makes a `parameter` in the body local once there is a header list. Synthesis tools let it be set. */
export function settableParameters(definition: ast.ModuleDeclaration): readonly Settable[] {
  return remember(settables, definition, () =>
    [...(definition.parameters ?? []), ...definition.items].filter(
      (item): item is Settable => (item.kind === 'parameter' || item.kind === 'type-parameter') && !item.isLocal,
    ),
  );
}

export function overridesOf(
  scope: Scope,
  definition: ast.ModuleDeclaration,
  given: readonly ast.Argument[],
): Map<string, Override> {
  const overrides = new Map<string, Override>();
  if (given.length === 0) return overrides;
  const names = settableParameters(definition).map((parameter) => parameter.name.name);
  const report = (problem: Problem): void => scope.builder.report(problem.diagnostic);
  for (const [name, { value }] of matchArguments(given, names, definition.name.name, 'parameter', report)) {
    if (value) overrides.set(name, { expression: value, scope });
  }
  return overrides;
}

type Setting = readonly [declaration: Settable, value: ParameterBinding | Problem];

/** The parameters that tell one instance of a module from another. */
export function settingsOf(scope: Scope, definition: ast.ModuleDeclaration): Setting[] {
  const { parameters } = definition;
  return settableParameters(definition).flatMap((declaration, position): Setting[] => {
    const { name, span } = declaration.name;
    if (parameters && parameters[position] !== declaration) {
      if (!parameters.includes(declaration) && !scope.options.overrides?.has(name)) return [];
    }
    try {
      const binding = scope.own(name, span);
      return binding?.kind === 'constant' || binding?.kind === 'type' ? [[declaration, binding]] : [];
    } catch (error) {
      return [[declaration, asProblem(error, span)]];
    }
  });
}

export function settingsKey(settings: readonly Setting[]): string {
  const keyOf = ([{ name }, setting]: Setting): string => {
    if (setting instanceof Problem) return JSON.stringify(setting.diagnostic);
    const value =
      setting.kind === 'type'
        ? JSON.stringify(setting.type.placeholder)
        : `${setting.value.value.toString(32)} ${setting.value.unknown.toString(32)}`;
    return `${name.name} ${describeType(setting.type)} ${value}`;
  };
  return settings.map(keyOf).join('\n');
}

export function describeSettings(scope: Scope, settings: readonly Setting[]): Parameter[] {
  return settings.map(([declaration, setting]): Parameter => {
    const { name } = declaration.name;
    if (setting instanceof Problem) return { name, text: '?' };
    if (setting.kind === 'type') return { name, text: describeType(setting.type) };
    const { type, value: word } = setting;
    if (type.kind === 'real') return { name, text: String(realOf(word)) };
    if (word.unknown !== 0n) return { name, text: `${word.width}'b${digitsOf(word)}` };
    const value = integerOf(word, type.signed);
    const written = scope.options.overrides?.get(name)?.expression ?? declaration.value;
    if (written?.kind === 'string') return { name, text: JSON.stringify(textOf(word)), value };
    const member = type.kind === 'enum' ? type.members.find((each) => each.value.value === word.value) : undefined;
    const number = word.width > 64 ? `${word.width}'h${word.value.toString(16)}` : String(value);
    return { name, text: member?.name ?? number, value };
  });
}
