import { dirname, join, resolve } from 'node:path';
import { groupBy, remember, uniqueBy } from '../base/collections.ts';
import type { Diagnostic } from '../base/diagnostic.ts';
import { SourceText } from '../base/source.ts';
import type {
  Annotation,
  BindDirective,
  Definition,
  Item,
  PackageDeclaration,
  SourceUnit,
} from '../syntax/ast/index.ts';
import { tokenize } from '../syntax/lexer.ts';
import { isNamed, type Named } from '../syntax/walk.ts';
import { crossFileDiagnostics } from './checks.ts';
import { Files } from './files.ts';
import type { Library } from './library.ts';
import { looseItemsOf, placeOf, unitItemsFor } from './loose-items.ts';
import { nearest } from './nearest.ts';
import { filesBehind, macrosIn, unitsNeeded } from './needed-files.ts';
import { emptyProject, isHeader, isSidecar, isSource, type Project, type TopSetting } from './project.ts';
import { inferTops } from './tops.ts';
import { Units } from './units.ts';

/** A definition or package, and the file whose reading gave it, which may have included it. */
export interface Found {
  readonly item: Named;
  readonly unit: SourceUnit;
}

/** What holds for one revision of the files. */
interface Index {
  readonly revision: number;
  /** The files that are read on their own, library files last. */
  readonly roots: readonly string[];
  readonly filesByName: ReadonlyMap<string, readonly string[]>;
  readonly includers: ReadonlyMap<string, readonly string[]>;
  readonly found: Map<string, readonly Found[]>;
  readonly unitItems: Map<SourceUnit | undefined, readonly Item[]>;
  looseUnits?: readonly SourceUnit[];
  brokenSidecars?: readonly string[];
  sidecarBlocks?: ReadonlyMap<string | undefined, readonly Annotation[]>;
}

const withDefine = (project: Project, name: string): Project => ({
  ...project,
  defines: { [name]: '1', ...project.defines },
});

const namedItems = new WeakMap<SourceUnit, ReadonlyMap<string, readonly Named[]>>();

/** The files of a project with their unsaved changes, parsed on demand. */
export class Workspace implements Library {
  readonly files: Files;
  readonly units: Units;
  /** Opened files that the project does not list. */
  private readonly strays: Set<string>;
  private readonly variants = new Map<string, Workspace>();
  /** From library directories, as they are needed. */
  private readonly loaded = new Set<string>();
  private readonly lists = new Map<string, readonly unknown[]>();
  private known: Index | undefined;

  /** With `base`, it reads the same files and buffers as that workspace. */
  constructor(
    private current: Project,
    base?: Workspace,
  ) {
    this.files = base?.files ?? new Files();
    this.strays = base?.strays ?? new Set();
    this.units = new Units(this.files, current, base?.units);
  }

  /** The same sources with one more macro defined. It follows every change of this workspace. */
  withDefine(name: string): Workspace {
    if (Object.hasOwn(this.current.defines, name)) return this;
    return remember(this.variants, name, () => new Workspace(withDefine(this.current, name), this));
  }

  get project(): Project {
    return this.current;
  }

  /** Keeps what the change does not touch. */
  setProject(project: Project): void {
    this.current = project;
    this.loaded.clear();
    this.units.setProject(project);
    for (const [name, variant] of this.variants) variant.setProject(withDefine(project, name));
  }

  /** The text of an editor's buffer, or undefined when it closes. A file outside the project joins it meanwhile. */
  setOverlay(file: string, text: string | undefined): void {
    this.files.setOverlay(file, text);
    if (text === undefined) {
      this.units.releaseTree(file);
      this.strays.delete(file);
    } else if (!this.strays.has(file) && !isHeader(file) && !this.current.configurationFiles.includes(file)) {
      this.strays.add(file);
      if (!this.current.files.includes(file)) this.files.revision++;
    }
  }

  /** A file was written, made or deleted. For a configuration file, or to list a new source, call `setProject` too. */
  fileChanged(file: string): void {
    this.files.changedOnDisk(file);
  }

  source(file: string): SourceText {
    const source = this.files.tryRead(file);
    // The diagnostic about a listed file that cannot be read still needs a text to stand in.
    return source instanceof SourceText || !this.current.files.includes(file)
      ? this.files.read(file)
      : new SourceText(file, '');
  }

  /** The sources and sidecars that are read on their own. */
  get roots(): readonly string[] {
    return this.index.roots;
  }

  /** The files whose reading takes in this one: itself, or those that include it. */
  rootsOf(file: string): readonly string[] {
    const includers = this.index.includers.get(file) ?? [];
    return includers.length === 0 || this.roots.includes(file) ? [file, ...includers] : includers;
  }

  /** The names of definitions and packages, found without parsing. A few may turn out to be none. */
  get names(): Iterable<string> {
    return this.index.filesByName.keys();
  }

  get hasDuplicates(): boolean {
    return [...this.index.filesByName].some(([name, files]) => files.length > 1 && this.find(name).length > 1);
  }

  private get index(): Index {
    const { revision } = this.files;
    if (this.known?.revision === revision) return this.known;
    const { files, libraryFiles, isOrdered } = this.current;
    const listed = [...new Set([...files, ...this.strays, ...libraryFiles])];
    const includers = new Map<string, string[]>();
    for (const file of listed) {
      for (const included of new Set(this.units.preprocessed(file).includes.map((include) => include.file))) {
        if (included !== file) remember(includers, included, () => []).push(file);
      }
    }
    const isListed = new Set(isOrdered ? files : []);
    const isFragment = (file: string): boolean =>
      includers.get(file)?.some((other) => !includers.get(other)?.includes(file)) ?? false;
    const roots = listed.filter((file) => isListed.has(file) || !isFragment(file));
    const filesByName = new Map<string, string[]>();
    for (const file of roots) {
      for (const name of new Set(this.units.outline(file).names)) remember(filesByName, name, () => []).push(file);
    }
    this.known = { revision, roots, filesByName, includers, found: new Map(), unitItems: new Map() };
    return this.known;
  }

  /** Every definition and package of this name. */
  find(name: string): readonly Found[] {
    const inFiles = (files: readonly string[]): Found[] =>
      files.flatMap((file) => {
        const unit = this.units.unit(file);
        return (
          remember(namedItems, unit, () => groupBy(unit.items.filter(isNamed), (item) => item.name.name))
            .get(name)
            ?.map((item) => ({ item, unit })) ?? []
        );
      });
    return remember(this.index.found, name, () => {
      const listed = inFiles(this.index.filesByName.get(name) ?? []);
      return uniqueBy(listed.length > 0 ? listed : inFiles(this.libraryFilesFor(name)), ({ item }) => placeOf(item));
    });
  }

  private libraryFilesFor(name: string): string[] {
    const { libraryDirectories, libraryExtensions } = this.current;
    const candidates = /[\\/]/.test(name)
      ? []
      : libraryDirectories.flatMap((folder) => libraryExtensions.map((ending) => join(folder, name + ending)));
    const file = candidates.find((candidate) => this.files.exists(candidate));
    if (file) this.loaded.add(file);
    return file ? [file] : [...this.loaded].filter((other) => this.units.outline(other).names.includes(name));
  }

  /** Of several with one name, the first, or in a folder the one nearest to `from`. */
  choose(name: string, isPackage: boolean, from: string | undefined): Found | undefined {
    const candidates = this.find(name).filter(({ item }) => (item.kind === 'package') === isPackage);
    const own = candidates.find(({ item }) => item.span.file === from);
    return own ?? nearest(candidates, this.current.isOrdered ? undefined : from, ({ item }) => item.span.file);
  }

  definition(name: string, from?: string): Definition | undefined {
    return this.choose(name, false, from)?.item as Definition | undefined;
  }

  package(name: string, from?: string): PackageDeclaration | undefined {
    return this.choose(name, true, from)?.item as PackageDeclaration | undefined;
  }

  /** The library as one file sees it: where a name is defined twice, the nearer definition counts. */
  seenFrom(file: string): Library {
    return {
      definition: (name) => this.definition(name, file),
      package: (name) => this.package(name, file),
      annotationsOf: (module) => this.annotationsOf(module, file),
      diagnosticsOf: (name) => this.diagnosticsOf(name, file),
      unitItems: (owner) => this.unitItems(owner),
      binds: () => this.binds(),
      source: (path) => this.source(path),
      dataFile: (path, fromFile) => this.dataFile(path, fromFile),
    };
  }

  /** The earlier array if it has the same elements, so that callers can cache by identity. */
  private stable<Element>(key: string, elements: readonly Element[]): readonly Element[] {
    const earlier = this.lists.get(key) as readonly Element[] | undefined;
    if (earlier?.length === elements.length && earlier.every((element, index) => element === elements[index]))
      return earlier;
    this.lists.set(key, elements);
    return elements;
  }

  /** Annotations that name their module: those of sidecars, and of comments outside any module. */
  sidecarBlocks(module: string): readonly Annotation[] {
    const { index } = this;
    const mayHold = (file: string): boolean =>
      isSidecar(file) || this.units.preprocessed(file).comments.some(({ raw }) => /\bmodule\b/.test(raw.text));
    index.sidecarBlocks ??= groupBy(
      uniqueBy(
        index.roots.filter(mayHold).flatMap((file) => this.units.unit(file).annotations),
        (block) => placeOf(block.module ?? block),
      ),
      (block) => block.module?.name,
    );
    return index.sidecarBlocks.get(module) ?? [];
  }

  annotationsOf(module: string, from?: string): readonly Annotation[] {
    const definition = this.definition(module, from);
    const own = definition && definition.kind !== 'primitive' ? definition.annotations : [];
    return this.stable(`annotations ${definition?.span.file} ${module}`, [...own, ...this.sidecarBlocks(module)]);
  }

  /** The files with something outside all definitions. */
  get looseUnits(): readonly SourceUnit[] {
    const { index } = this;
    index.looseUnits ??= index.roots
      .filter((file) => this.units.outline(file).hasLooseItems)
      .map((file) => this.units.unit(file));
    return index.looseUnits;
  }

  unitItems(owner: Named): readonly Item[] {
    const own = this.find(owner.name.name).find(({ item }) => item === owner)?.unit ?? this.units.unit(owner.span.file);
    const loose = this.units.outline(own.file).hasLooseItems ? own : undefined;
    return remember(this.index.unitItems, loose, () => {
      const items = unitItemsFor(loose, this.looseUnits, (name) => this.package(name, loose?.file));
      return this.stable(`unit ${loose?.file}`, items);
    });
  }

  binds(): readonly BindDirective[] {
    return this.stable(
      'binds',
      looseItemsOf(this.looseUnits).filter((item) => item.kind === 'bind'),
    );
  }

  private get brokenSidecars(): readonly string[] {
    const { index } = this;
    index.brokenSidecars ??= index.roots.filter(
      (file) => isSidecar(file) && this.units.unit(file).diagnostics.length > 0,
    );
    return index.brokenSidecars;
  }

  diagnosticsOf(name: string, from?: string): readonly Diagnostic[] {
    const found = this.choose(name, false, from) ?? this.choose(name, true, from);
    // A block may be too broken to say which module it is for.
    const mentions = (file: string): boolean =>
      tokenize(this.units.preprocessed(file).output.text).some(({ text }) => text === name);
    const named = this.sidecarBlocks(name).flatMap(({ span }) => this.rootsOf(span.file));
    const sidecars = new Set([...named, ...this.brokenSidecars.filter(mentions)]);
    return distinct([
      ...(found?.unit.diagnostics ?? []),
      ...[...sidecars].flatMap((file) => this.units.unit(file).diagnostics),
    ]);
  }

  dataFile(path: string, fromFile: string): SourceText | undefined {
    const folders = [dirname(fromFile), this.current.root, ...this.current.includeDirectories];
    const file = folders.map((folder) => resolve(folder, path)).find((candidate) => this.files.exists(candidate));
    const source = file === undefined ? undefined : this.files.tryRead(file);
    return source instanceof SourceText ? source : undefined;
  }

  /** What is wrong with the text of one file or, without one, with all files and the configuration. */
  diagnostics(file?: string): readonly Diagnostic[] {
    const isConfiguration = file !== undefined && this.current.configurationFiles.includes(file);
    const roots =
      file === undefined ? [...this.roots, ...this.loaded] : isConfiguration ? [] : this.rootsOf(file).slice(0, 3);
    // A header that nothing includes may be any fragment of text.
    const units = roots
      .filter((root) => !isHeader(root) || this.current.files.includes(root))
      .map((root) => this.units.unit(root));
    const all = [
      ...this.current.diagnostics,
      ...units.flatMap((unit) => [...unit.diagnostics, ...crossFileDiagnostics(this, unit)]),
    ];
    return distinct(file === undefined ? all : all.filter(({ span }) => span.file === file));
  }

  /** Every file that the design under a module is read from, found without elaborating it. */
  filesOf(module: string, from?: string): string[] {
    return filesBehind(this, this.unitsOf(module, from));
  }

  /** A digest of what the macros in that design stand for, on which other files and their order have a say. */
  macrosOf(module: string, from?: string): string[] {
    return this.unitsOf(module, from).map((unit) => macrosIn(this, unit));
  }

  /** Whether the design under a module is read from the very same trees in a workspace from `withDefine`. */
  readsAlike(variant: Workspace, module: string, from?: string): boolean {
    const [own, other] = [this, variant].map((each) => [
      ...each.unitsOf(module, from),
      ...each.brokenSidecars.map((file) => each.units.unit(file)),
    ]);
    return own.length === other.length && own.every((unit, index) => unit === other[index]);
  }

  private unitsOf(module: string, from: string | undefined): SourceUnit[] {
    return unitsNeeded(this, this.looseUnits, module, (name) =>
      [false, true].flatMap((isPackage) => this.choose(name, isPackage, from) ?? []),
    );
  }

  /** Reads on for about this long, so that later questions are quick. Returns whether all files are read. */
  indexSome(milliseconds: number): boolean {
    const deadline = performance.now() + milliseconds;
    const finishes = <Work>(work: readonly Work[], perform: (piece: Work) => unknown): boolean =>
      work.every((piece, index) => {
        if (index > 0 && performance.now() > deadline) return false;
        perform(piece);
        return true;
      });
    const { units } = this;
    const unread = this.current.files.filter((file) => !units.progressOf(file));
    if (!finishes(unread, (file) => units.outline(file))) return false;
    const unparsed = this.roots.filter((file) => units.progressOf(file) !== 'parsed');
    return finishes(unparsed, (file) => units.unit(file)) && finishes(units.unstartedTrees, (tree) => tree.parse());
  }

  /** Those that the project names, or else the modules that nothing instantiates. */
  tops(): readonly TopSetting[] {
    return inferTops(this);
  }
}

function distinct(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return uniqueBy(diagnostics, (entry) => `${placeOf(entry)} ${entry.message}`);
}

/** A workspace of texts by file name, which need not be on disk. Names are relative to the root, by default `/weft`. */
export function workspaceOfTexts(texts: Readonly<Record<string, string>>, settings: Partial<Project> = {}): Workspace {
  const root = settings.root ?? resolve('/weft');
  const files = Object.keys(texts).map((name) => resolve(root, name));
  const workspace = new Workspace({
    ...emptyProject(root),
    files: files.filter((file) => isSource(file) || isSidecar(file)),
    headers: files.filter(isHeader),
    ...settings,
  });
  for (const [name, text] of Object.entries(texts)) workspace.files.setOverlay(resolve(root, name), text);
  return workspace;
}
