import { counted, suggestion } from '../base/wording.ts';
import type * as ast from '../syntax/ast/index.ts';
import { Problem } from './problems.ts';

/** Pairs arguments, given by position or by name, with the formal `names`. Each mistake goes to `report`. */
export function matchArguments<Given extends ast.Argument>(
  given: readonly Given[],
  names: readonly string[],
  owner: string,
  noun: 'port' | 'parameter' | 'argument',
  report: (problem: Problem) => void,
): Map<string, Given> {
  const matched = new Map<string, Given>();
  const known = given.length > 8 ? new Set(names) : undefined;
  for (const [position, argument] of given.entries()) {
    const name: string | undefined = argument.name?.name ?? names[position];
    const fail = (message: string): void =>
      report(new Problem('bad-connection', (argument.name ?? argument).span, message));
    if (name === undefined) {
      if (argument.value) fail(`\`${owner}\` has only ${counted(names.length, noun)}.`);
    } else if (!(known?.has(name) ?? names.includes(name))) {
      fail(
        `\`${owner}\` has no ${noun} \`${name}\`${noun === 'parameter' ? ' that can be set' : ''}.${suggestion(name, names)}`,
      );
    } else if (matched.has(name) && argument.name) fail(`The ${noun} \`${name}\` is given twice.`);
    else matched.set(name, argument);
  }
  return matched;
}

export function raise(problem: Problem): never {
  throw problem;
}
