import { remember } from '../base/collections.ts';
import type { SourceText } from '../base/source.ts';
import type * as ast from '../syntax/ast/index.ts';
import type { Library } from '../workspace/library.ts';

/** A question that was put to the library, with its answer then. */
interface Lookup {
  readonly ask: (library: Library) => unknown;
  readonly answer: unknown;
}

/** The library's answers during one elaboration. */
export type Answers = Map<string, Lookup>;

function sameAnswer(old: unknown, fresh: unknown): boolean {
  if (!Array.isArray(old) || !Array.isArray(fresh)) return old === fresh;
  return old.length === fresh.length && old.every((each, at) => each === fresh[at]);
}

/** One module's view of the library. It notes what was asked, so that the module is kept while the answers stay the same. */
export class TrackedLibrary {
  private readonly lookups = new Map<string, Lookup>();
  /** Definitions and packages that were asked for, whose syntax errors belong to the design. */
  readonly names = new Set<string>();

  constructor(
    private readonly library: Library,
    private readonly answers: Answers,
  ) {}

  private ask<Answer>(key: string, ask: (library: Library) => Answer): Answer {
    const lookup = remember(this.answers, key, () => ({ ask, answer: ask(this.library) }));
    this.lookups.set(key, lookup);
    return lookup.answer as Answer;
  }

  isCurrent(library: Library, answers: Answers): boolean {
    return [...this.lookups].every(([key, { ask, answer }]) =>
      sameAnswer(answer, remember(answers, key, () => ({ ask, answer: ask(library) })).answer),
    );
  }

  definition(name: string): ast.Definition | undefined {
    this.names.add(name);
    return this.ask(`definition ${name}`, (library) => library.definition(name));
  }

  package(name: string): ast.PackageDeclaration | undefined {
    this.names.add(name);
    return this.ask(`package ${name}`, (library) => library.package(name));
  }

  annotationsOf(name: string): readonly ast.Annotation[] {
    return this.ask(`annotations ${name}`, (library) => library.annotationsOf(name));
  }

  unitItems(owner: ast.Definition | ast.PackageDeclaration): readonly ast.Item[] {
    return this.ask(`unit ${owner.span.file} ${owner.name.name}`, (library) => library.unitItems(owner));
  }

  binds(): readonly ast.BindDirective[] {
    return this.ask('binds', (library) => library.binds());
  }

  dataFile(path: string, fromFile: string): SourceText | undefined {
    this.ask(`data ${fromFile} ${path}`, (library) => library.dataFile(path, fromFile)?.text);
    return this.library.dataFile(path, fromFile);
  }

  /** For the text of a span that is already part of a tracked tree. */
  source(file: string): SourceText {
    return this.library.source(file);
  }
}
