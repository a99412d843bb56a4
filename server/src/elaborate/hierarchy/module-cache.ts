import { remember } from '../../base/collections.ts';
import type * as ast from '../../syntax/ast/index.ts';
import type { Library } from '../../workspace/library.ts';
import { type Answers, TrackedLibrary } from '../dependencies.ts';
import type { Elaborated } from '../output/finish.ts';
import { checkLimit, Problem } from '../problems.ts';

/** Beyond this many parameter sets of a module, those that have been idle for so many rounds are forgotten. */
const PARAMETER_SETS_KEPT = 16;
const IDLE_ROUNDS = 64;

/** What holds during one elaboration only. */
class Round {
  readonly answers: Answers = new Map();
  readonly verdicts = new Map<Elaborated, boolean>();
  readonly sourceless = new Map<string, ast.ModuleDeclaration>();
  readonly bySpelling = new Map<string, Elaborated>();
  readonly swept = new Set<ast.Definition>();
  built = 0;
  depth = 0;
  /** A limit on the whole design was passed, so nothing more is built or kept. */
  exceeded: Problem | undefined;
}

/** Keeps each module, per parameter set, until something that it or a module below it read from the library changes. */
export class ModuleCache {
  private readonly entries = new WeakMap<ast.Definition, Map<string, Elaborated>>();
  private readonly identities = new WeakMap<object, number>();
  private readonly lastUse = new WeakMap<Elaborated, number>();
  /** What holds one of these is built anew, so that no design has a parameter set twice. */
  private readonly forgotten = new WeakSet<Elaborated>();
  private identityCount = 0;
  private roundCount = 0;
  private round = new Round();

  constructor(private readonly library: Library) {}

  beginRound(): void {
    this.round = new Round();
    this.roundCount++;
  }

  track(): TrackedLibrary {
    return new TrackedLibrary(this.library, this.round.answers);
  }

  /** A number that stands for a tree in a key. */
  identify(tree: object): number {
    return remember(this.identities, tree, () => ++this.identityCount);
  }

  /** One declaration for all instances of a module with no source that connect it alike. */
  sourceless(signature: string, make: () => ast.ModuleDeclaration): ast.ModuleDeclaration {
    return remember(this.round.sourceless, signature, make);
  }

  /** Instances that spell their parameters alike share a module, without evaluating them again. */
  bySpelling(spelling: string, find: () => Elaborated): Elaborated {
    const { bySpelling } = this.round;
    const found = bySpelling.get(spelling) ?? find();
    const { interfacePorts, gaps, isBoundToParent } = found.scope.builder;
    if (interfacePorts.length === 0 && gaps.length === 0 && !isBoundToParent) bySpelling.set(spelling, found);
    return found;
  }

  private isCurrent(entry: Elaborated): boolean {
    const { verdicts, answers } = this.round;
    return remember(verdicts, entry, () => {
      if (this.forgotten.has(entry)) return false;
      this.lastUse.set(entry, this.roundCount);
      return entry.library.isCurrent(this.library, answers) && entry.children.every((child) => this.isCurrent(child));
    });
  }

  /** Editing a parameter makes a new set each time. The oldest come first. */
  private forgetIdle(entries: Map<string, Elaborated>): void {
    for (const [key, entry] of entries) {
      if (entries.size <= PARAMETER_SETS_KEPT) return;
      if ((this.lastUse.get(entry) ?? 0) + IDLE_ROUNDS > this.roundCount) continue;
      entries.delete(key);
      this.forgotten.add(entry);
    }
  }

  /** Without a key, the module serves one instance only. */
  obtain(definition: ast.Definition, key: string | undefined, at: ast.Located, build: () => Elaborated): Elaborated {
    const { round } = this;
    const entries = remember(this.entries, definition, () => new Map());
    const known = key === undefined ? undefined : entries.get(key);
    if (known && this.isCurrent(known)) return known;
    if (round.exceeded) throw round.exceeded;
    if (!round.swept.has(definition)) this.forgetIdle(entries);
    round.swept.add(definition);
    try {
      checkLimit('moduleDepth', round.depth, at.span);
      checkLimit('modules', ++round.built, at.span);
    } catch (error) {
      if (error instanceof Problem) round.exceeded = error;
      throw error;
    }
    round.depth++;
    try {
      const built = build();
      round.verdicts.set(built, true);
      this.lastUse.set(built, this.roundCount);
      if (key !== undefined && !round.exceeded && !built.scope.builder.isBoundToParent) entries.set(key, built);
      return built;
    } finally {
      round.depth--;
    }
  }
}
