import { basename, dirname, resolve, sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { groupBy, remember, uniqueBy } from '../base/collections.ts';
import { diagnostic, InputError } from '../base/diagnostic.ts';
import { SourceText } from '../base/source.ts';
import type { SourceUnit } from '../syntax/ast/index.ts';
import { GrammarTree } from '../syntax/grammar.ts';
import { type Outline, outlineOf } from '../syntax/outline.ts';
import { parseSidecar, parseSource } from '../syntax/parse.ts';
import { type Macro, predefinedMacro } from '../syntax/preprocess/macros.ts';
import { preprocess } from '../syntax/preprocess/preprocessor.ts';
import type { Preprocessed, PreprocessorHost } from '../syntax/preprocess/result.ts';
import type { Files } from './files.ts';
import { nearest } from './nearest.ts';
import { isSidecar, type Project } from './project.ts';

/** Something that the preprocessor asked, and the answer that it got. */
interface Dependency {
  readonly ask: (units: Units) => unknown;
  readonly answer: unknown;
}

interface Entry {
  readonly preprocessed: Preprocessed;
  readonly dependencies: readonly Dependency[];

  outline?: Outline;
  unit?: SourceUnit;
}

type Cache = Map<string, { readonly entry: Entry; readonly checkedAt: number }>;

const definedNames = new WeakMap<SourceText, ReadonlySet<string>>();

function macroNamesIn(source: SourceText): ReadonlySet<string> {
  return remember(
    definedNames,
    source,
    () => new Set(Array.from(source.text.matchAll(/`define[ \t]+([\w$]+)/g), (match) => match[1])),
  );
}

function isUnchanged({ ask, answer }: Dependency, units: Units): boolean {
  const now = ask(units);
  return now === answer || (!(now instanceof SourceText) && isDeepStrictEqual(now, answer));
}

/** Preprocesses and parses files on demand, and again only when something that they asked for has changed. */
export class Units {
  private readonly entries: Cache = new Map();
  /** The same without stray macros, for the files that supply those. This keeps two such files from waiting for each other. */
  private readonly suppliers: Cache = new Map();
  private readonly trees = new Map<string, GrammarTree>();
  private order: readonly string[] = [];
  private positions: ReadonlyMap<string, number> = new Map();
  private byBasename: ReadonlyMap<string, string[]> = new Map();
  private predefined: ReadonlyMap<string, Macro> = new Map();
  /** What the first `filesRead` files of an ordered project did to each macro. */
  private readonly history = new Map<string, { position: number; macro: Macro | undefined }[]>();
  private filesRead = 0;
  private definers: Map<string, string[]> | undefined;
  private revision = -1;

  constructor(
    private readonly files: Files,
    private project: Project,
    /** The same files under other defines. What comes out alike is shared with it. */
    private readonly base?: Units,
  ) {
    this.setProject(project);
  }

  setProject(project: Project): void {
    this.project = project;
    this.order = project.isOrdered
      ? [...project.files.filter((file) => !isSidecar(file)), ...project.libraryFiles]
      : [];
    this.positions = new Map(this.order.map((file, position) => [file, position]));
    this.byBasename = groupBy([...project.headers, ...project.files], (file) => basename(file));
    this.predefined = new Map(
      Object.entries(project.defines).map(([name, body]) => [name, predefinedMacro(name, body)]),
    );
    this.files.revision++;
  }

  get predefinedMacros(): readonly Macro[] {
    return [...this.predefined.values()];
  }

  preprocessed(file: string): Preprocessed {
    return this.entry(file).preprocessed;
  }

  outline(file: string): Outline {
    const entry = this.entry(file);
    entry.outline ??= isSidecar(file) ? { names: [], hasLooseItems: false } : outlineOf(entry.preprocessed.output.text);
    return entry.outline;
  }

  unit(file: string): SourceUnit {
    const entry = this.entry(file);
    const keptTree = (): GrammarTree | undefined =>
      this.files.hasOverlay(file) && !this.base ? remember(this.trees, file, () => new GrammarTree()) : undefined;
    entry.unit ??= isSidecar(file)
      ? parseSidecar(file, entry.preprocessed)
      : parseSource(file, entry.preprocessed, keptTree());
    return entry.unit;
  }

  /** How far a file has been read, without checking that the result is current. */
  progressOf(file: string): 'preprocessed' | 'parsed' | undefined {
    const entry = this.entries.get(file)?.entry;
    return entry && (entry.unit ? 'parsed' : 'preprocessed');
  }

  /** Open files whose first parse by tree-sitter is still to come. Done early, it delays no keystroke. */
  get unstartedTrees(): GrammarTree[] {
    const open = this.base ? [] : this.project.files.filter((file) => this.files.hasOverlay(file) && !isSidecar(file));
    return open.flatMap((file) => {
      const tree = remember(this.trees, file, () => new GrammarTree());
      if (tree.isStarted) return [];
      tree.update(this.entry(file).preprocessed.output.text);
      return [tree];
    });
  }

  /** Only files that are being edited keep their tree-sitter tree. */
  releaseTree(file: string): void {
    this.trees.get(file)?.dispose();
    this.trees.delete(file);
  }

  /** Beside the including file, in the include directories, in the root, and at last anywhere in the project. */
  private findInclude(path: string, fromFile: string): string | undefined {
    const { root, includeDirectories } = this.project;
    const portable = path.replaceAll('\\', '/');
    const direct = [dirname(fromFile), ...includeDirectories, root].map((folder) => resolve(folder, portable));
    const found = direct.find((file) => this.files.exists(file));
    if (found) return found;
    const ending = sep + portable.replace(/^(?:\.\.?\/)+/, '').replaceAll('/', sep);
    const candidates = this.byBasename.get(basename(portable))?.filter((file) => file.endsWith(ending)) ?? [];
    const [first, last] = [candidates, candidates.toReversed()].map((files) =>
      nearest(files, fromFile, (file) => file),
    );
    // Two that are equally near may be two configurations, which only the user can choose between.
    return first === last ? first : undefined;
  }

  private entry(file: string): Entry {
    if (this.revision !== this.files.revision) {
      this.revision = this.files.revision;
      this.history.clear();
      this.filesRead = 0;
      this.definers = undefined;
    }
    for (const position = this.positionOf(file); this.filesRead < position; this.filesRead++) {
      for (const [name, macro] of this.current(this.entries, this.order[this.filesRead]).preprocessed.finalMacros) {
        remember(this.history, name, () => []).push({ position: this.filesRead, macro });
      }
    }
    return this.current(this.entries, file);
  }

  /** Sidecars and the files of library directories come after all that were listed. */
  private positionOf(file: string): number {
    return this.positions.get(file) ?? this.order.length;
  }

  private current(cache: Cache, file: string): Entry {
    const known = cache.get(file);
    if (known?.checkedAt === this.revision) return known.entry;
    const isSupplier = cache === this.suppliers;
    const ifValid = (entry: Entry | undefined): Entry | undefined =>
      entry?.dependencies.every((each) => isUnchanged(each, this)) ? entry : undefined;
    const entry =
      ifValid(known?.entry) ?? ifValid(isSupplier ? undefined : this.base?.entry(file)) ?? this.read(file, isSupplier);
    cache.set(file, { entry, checkedAt: this.revision });
    return entry;
  }

  private read(file: string, isSupplier: boolean): Entry {
    const dependencies = new Map<string, Dependency>();
    const depend = <Answer>(key: string, ask: (units: Units) => Answer): Answer =>
      remember(dependencies, key, () => ({ ask, answer: ask(this) })).answer as Answer;
    const host: PreprocessorHost = {
      inheritedMacro: (name) =>
        depend(`inherited ${name}`, (units) => units.inheritedMacro(name, isSupplier ? 0 : units.positionOf(file))),
      strayMacro: (name) => (isSupplier ? undefined : depend(`stray ${name}`, (units) => units.strayMacro(name, file))),
      include: (path, fromFile) => {
        const source = depend(`include ${fromFile} ${path}`, (units) => {
          const found = units.findInclude(path, fromFile);
          return found === undefined ? undefined : units.files.tryRead(found);
        });
        if (source instanceof InputError) throw source;
        return source;
      },
    };
    const source = depend('source', (units) => units.files.tryRead(file));
    const isReadable = source instanceof SourceText;
    const read = preprocess(isReadable ? source : new SourceText(file, ''), host);
    const preprocessed = isReadable
      ? read
      : { ...read, diagnostics: [diagnostic('missing-file', read.output.span, source.message)] };
    return { preprocessed, dependencies: [...dependencies.values()] };
  }

  private inheritedMacro(name: string, position: number): Macro | undefined {
    const change = this.history.get(name)?.findLast((earlier) => earlier.position < position);
    return change ? change.macro : this.predefined.get(name);
  }

  /** A macro that some other file defines, provided that all which do so agree. */
  private strayMacro(name: string, forFile: string): Macro | undefined {
    if (!this.definers) {
      this.definers = new Map();
      for (const file of [...this.project.headers, ...this.project.files]) {
        const source = this.files.tryRead(file);
        for (const defined of source instanceof SourceText ? macroNamesIn(source) : [])
          remember(this.definers, defined, () => []).push(file);
      }
    }
    const others = this.definers.get(name)?.filter((file) => file !== forFile) ?? [];
    const macros = others.flatMap(
      (file) => this.current(this.suppliers, file).preprocessed.finalMacros.get(name) ?? [],
    );
    const meanings = uniqueBy(macros, ({ parameters, body }) => JSON.stringify([parameters, body]));
    return meanings.length === 1 ? meanings[0] : undefined;
  }
}
