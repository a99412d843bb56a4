import type { Diagnostic } from '../base/diagnostic.ts';
import type { SourceText } from '../base/source.ts';
import type { Annotation, BindDirective, Definition, Item, PackageDeclaration } from '../syntax/ast/index.ts';

/** The sources of a design by name. Files are parsed on first use; a tree stays the same object until it changes. */
export interface Library {
  /** A module, interface, program, checker or primitive. */
  definition(name: string): Definition | undefined;
  package(name: string): PackageDeclaration | undefined;
  /** From the module's own comments and from sidecars. A module with no source may have some. */
  annotationsOf(module: string): readonly Annotation[];
  /** What `$unit` holds for a definition or package: the items outside any definition, those of its own file first. */
  unitItems(owner: Definition | PackageDeclaration): readonly Item[];
  /** Every `bind` that stands outside a module. */
  binds(): readonly BindDirective[];
  /** Syntax errors in the file of a definition or package, and in sidecars that name it. */
  diagnosticsOf(name: string): readonly Diagnostic[];
  /** Throws an `InputError` if the file cannot be read. */
  source(file: string): SourceText;
  /** A data file for `$readmemh`, looked for beside `fromFile`, in the root, then in the include directories. */
  dataFile(path: string, fromFile: string): SourceText | undefined;
}
