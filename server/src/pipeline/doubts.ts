// Warnings about what looks like one thing and was taken for another: parts of buses, resets and queues.
import type { Rejection } from '../analysis/contracts/guess-queues.ts';
import { type Diagnostic, diagnostic } from '../base/diagnostic.ts';
import { listed } from '../base/wording.ts';
import type { Design } from '../circuit/netlist.ts';
import { straysIn } from '../environment/buses/strays.ts';
import { environmentOf, openTop, recognisedIn } from '../environment/close.ts';
import { isNamedBusReset, isNamedControl } from '../environment/names.ts';
import { scopesOf } from '../lower/lowering.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { fixesToState } from './suggestions.ts';

const acceptance = (name: string): string => `accept ${name};`;

export function strayWarnings(design: Design, hasFailure: boolean, workspace: Workspace): Diagnostic[] {
  const { infers, accepted } = environmentOf(design);
  if (!infers) return [];
  const top = openTop(design);
  return straysIn(top, recognisedIn(top))
    .filter(({ name, isLikely }) => (isLikely || hasFailure) && !accepted.includes(acceptance(name)))
    .map(({ name, span, message }) =>
      diagnostic('unrecognised-port', span, message, {
        fixes: fixesToState('that this is meant', design, 'environment', [acceptance(name)], workspace),
      }),
    );
}

/** The logic decides the level, so a design that has it the wrong way round would be proved in a world of its own. */
export function invertedResetWarnings(design: Design, workspace: Workspace): Diagnostic[] {
  return environmentOf(design)
    .resets.filter(({ origin, text }) => origin !== 'written' && !text.startsWith('!') && isNamedBusReset(text))
    .map(({ span, text }) => {
      const message = `The standard makes \`${text}\` active low, but the design resets while it is 1. Weft guesses that this is meant. To state it, write \`reset ${text};\` in \`annotate environment\`.`;
      const fixes = fixesToState('that it is active high', design, 'environment', [`reset ${text};`], workspace);
      return diagnostic('guessed-assumption', span, message, { fixes });
    });
}

/** `design` is the one in which the queues were looked for. */
export function queueWarnings(design: Design, rejections: readonly Rejection[], workspace: Workspace): Diagnostic[] {
  const { accepted } = environmentOf(design);
  return rejections.flatMap(({ module, reason }) => {
    const scopes = scopesOf(design.top).filter((scope) => scope.module === module);
    const isAccepted = [module.name, ...scopes.map(({ path }) => path)].some((name) =>
      accepted.includes(acceptance(name)),
    );
    if (isAccepted || scopes.length === 0) return [];
    const [{ path, instance }] = scopes;
    const subject = path === '' ? `\`${module.name}\`` : `\`${path}\`, an instance of \`${module.name}\`,`;
    const controls = module.ports.filter(({ direction, name }) => direction === 'input' && isNamedControl(name));
    const hint = controls.length > 0 ? `, perhaps by ${listed(controls.map(({ name }) => `\`${name}\``))}` : '';
    const message = `${subject} has the ports of a queue, but ${reason}${hint}. Weft guesses that this is meant, so no goal says that its packets come out. Annotate it as a queue to see the trace, or write \`${acceptance(module.name)}\` in \`annotate environment\`.`;
    const fixes = fixesToState('that it is no queue', design, 'environment', [acceptance(module.name)], workspace);
    return [diagnostic('guessed-assumption', instance?.span ?? module.span, message, { fixes })];
  });
}
