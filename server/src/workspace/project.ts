import type { Diagnostic } from '../base/diagnostic.ts';

export interface TopSetting {
  readonly module: string;
  /** Verilog expressions by parameter name. */
  readonly parameters: Readonly<Record<string, string>>;
  /** In a folder that defines some name twice: the file of this top, whose nearest definitions count. */
  readonly file?: string;
}

/** What a command line, a file list or `weft.json` says about a design. All paths are absolute. */
export interface Project {
  readonly root: string;
  /** Sources and sidecars, in order. */
  readonly files: readonly string[];
  /** Searched for modules only, never for tops: `-v`. */
  readonly libraryFiles: readonly string[];
  readonly libraryDirectories: readonly string[];
  readonly libraryExtensions: readonly string[];
  readonly includeDirectories: readonly string[];
  readonly defines: Readonly<Record<string, string>>;
  /** Empty when they are to be inferred. */
  readonly tops: readonly TopSetting[];
  /** From `-P`: for every top that has a parameter of that name. */
  readonly parameters: Readonly<Record<string, string>>;
  /** The files were listed, not found in a folder, so a macro of one holds in those after it. */
  readonly isOrdered: boolean;
  /** Headers found in a folder. An include that no directory holds is looked for among these and the sources. */
  readonly headers: readonly string[];
  /** The file lists and `weft.json` that were read. When one changes, the project must be read again. */
  readonly configurationFiles: readonly string[];
  /** About the configuration files. */
  readonly diagnostics: readonly Diagnostic[];
}

export function emptyProject(root: string): Project {
  return {
    root,
    files: [],
    libraryFiles: [],
    libraryDirectories: [],
    libraryExtensions: ['.v', '.sv'],
    includeDirectories: [],
    defines: {},
    tops: [],
    parameters: {},
    isOrdered: true,
    headers: [],
    configurationFiles: [],
    diagnostics: [],
  };
}

export const isSidecar = (file: string): boolean => /\.vann$/i.test(file);
export const isHeader = (file: string): boolean => /\.(?:vh|svh|svi|vi|inc)$/i.test(file);
export const isSource = (file: string): boolean => /\.(?:v|sv|sva)$/i.test(file);
