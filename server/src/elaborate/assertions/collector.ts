import { groupBy } from '../../base/collections.ts';
import type { Span } from '../../base/source.ts';
import type { NodeId } from '../../circuit/netlist.ts';
import type { Assertion, AssertionRole, Claim } from '../../circuit/temporal.ts';
import type { ModuleBuilder } from '../module-builder.ts';
import type { Problem } from '../problems.ts';
import type { Scope } from '../scope.ts';
import { translatingErrors } from './sampled.ts';

const LONGEST_TEXT = 200;

export interface Heading {
  readonly scope: Scope;
  readonly role: AssertionRole;
  readonly label?: string;
  readonly span: Span;
  readonly text: string;
}

/** A message as a clause: `Weft does not model this.` loses its full stop. */
export const reasonOf = (message: string): string => message.replace(/\.$/, '');

/** The assertions of one module. */
export class Collector {
  private readonly found: Assertion<NodeId>[] = [];

  constructor(readonly builder: ModuleBuilder) {}

  /** Runs `work`, and reports and returns the problem that stopped it. */
  attempt(span: Span, work: () => void): Problem | undefined {
    return this.builder.attempt(span, () => translatingErrors(work));
  }

  /** If the claim cannot be made, the goal is still listed, with the reason. */
  add({ scope, label, text, ...rest }: Heading, make: () => Claim<NodeId>): void {
    const { role, span } = rest;
    const line = (): number => this.builder.library.source(span.file).positionAt(span.start).line + 1;
    const flat = text
      .replace(/\/\/.*|\/\*[\s\S]*?\*\//g, ' ')
      .replace(/\s+/g, ' ')
      .trim();
    const common = {
      ...rest,
      name: scope.prefix + (label ?? `${role}@${line()}`),
      text: flat.length > LONGEST_TEXT ? `${flat.slice(0, LONGEST_TEXT - 1)}…` : flat,
    };
    const problem = this.attempt(span, () => this.found.push({ ...common, claim: make() }));
    if (problem) this.found.push({ ...common, claim: { kind: 'unsupported', reason: reasonOf(problem.message) } });
  }

  /** Those that share a name, as in a loop, are numbered. */
  finish(): Assertion<NodeId>[] {
    return [...groupBy(this.found, ({ name }) => name).values()].flatMap((namesakes) =>
      namesakes.length === 1
        ? namesakes
        : namesakes.map((each, index) => ({ ...each, name: `${each.name}#${index + 1}` })),
    );
  }
}
