import type { Definition, Expression, Instance, Item, PackageDeclaration } from './ast/index.ts';

/** The items directly inside one, in whichever branch of a generate construct. */
function innerItems(item: Item): readonly Item[] {
  switch (item.kind) {
    case 'generate-if':
      return item.whenFalse ? [item.whenTrue, item.whenFalse] : [item.whenTrue];
    case 'generate-case':
      return item.arms.map(({ body }) => body);
    case 'generate-for':
      return [item.body];
    case 'bind':
      return item.instances;
    default:
      return 'items' in item ? item.items : [];
  }
}

/** Every instance in or below an item, whatever the parameters. */
export function instancesIn(item: Item): Instance[] {
  return item.kind === 'instance' ? [item] : innerItems(item).flatMap(instancesIn);
}

function isDefinition(item: Item): item is Definition {
  return /^(?:module|interface|program|checker|primitive)$/.test(item.kind);
}

/** What a whole workspace knows by its name. */
export type Named = Definition | PackageDeclaration;

export function isNamed(item: Item): item is Named {
  return isDefinition(item) || item.kind === 'package';
}

/** The first name of a path. */
export function headOf(expression: Expression): string | undefined {
  if (expression.kind === 'name') return expression.name;
  if (expression.kind !== 'member' && expression.kind !== 'index') return undefined;
  const head = headOf(expression.target);
  return head === '$root' && expression.kind === 'member' ? expression.member.name : head;
}
