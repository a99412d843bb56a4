import { basename, dirname, join, sep } from 'node:path';
import { remember } from '../base/collections.ts';
import type { Diagnostic } from '../base/diagnostic.ts';
import { SourceText } from '../base/source.ts';
import { projectOfFolder } from '../workspace/configuration.ts';
import { kindOfPath } from '../workspace/files.ts';
import { findFiles } from '../workspace/options.ts';
import { emptyProject, isHeader, isSidecar, isSource, type Project } from '../workspace/project.ts';
import { Workspace } from '../workspace/workspace.ts';
import { isUnsaved } from './convert.ts';

const configurationNames = ['weft.json', 'verible.filelist'];

function isInside(folder: string, path: string): boolean {
  return path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

function isDesignFile(file: string): boolean {
  return isSource(file) || isHeader(file) || isSidecar(file) || configurationNames.includes(basename(file));
}

/** Only the file's neighbours, since the folder may be someone's home. */
function projectBeside(folder: string): Project {
  if (configurationNames.some((name) => kindOfPath(join(folder, name)) === 'file')) return projectOfFolder(folder);
  const found = findFiles(folder, ['*']);
  return {
    ...emptyProject(folder),
    isOrdered: false,
    files: found.filter((file) => !isHeader(file)),
    headers: found.filter(isHeader),
  };
}

/** A buffer joins the project that owns it. Other projects see its text only if they read the file anyway. */
export function applyOverlay(workspace: Workspace, file: string, text: string | undefined, isOwner: boolean): void {
  if (isOwner || text === undefined) workspace.setOverlay(file, text);
  else workspace.files.setOverlay(file, text);
}

/** One project for each workspace folder, and one for the folder of each open file outside them. */
export class Projects {
  folders: readonly string[] = [];
  /** The text of each open file, the one that changed last at the end. */
  readonly overlays = new Map<string, string>();
  private readonly workspaces = new Map<string, Workspace>();

  get roots(): string[] {
    return [...new Set([...this.folders, ...[...this.overlays.keys()].map((file) => this.rootOf(file))])];
  }

  setFolders(folders: readonly string[]): void {
    this.folders = folders;
    for (const workspace of this.workspaces.values()) this.release(workspace);
    this.workspaces.clear();
  }

  /** The innermost folder around the file, or else one whose project lists it. */
  rootOf(file: string): string {
    const around = this.folders.filter((folder) => isInside(folder, file)).sort((a, b) => b.length - a.length);
    const lists = (folder: string): boolean => {
      const { files, libraryFiles, libraryDirectories, includeDirectories } =
        this.workspaces.get(folder)?.project ?? emptyProject(folder);
      return (
        [files, libraryFiles].some((list) => list.includes(file)) ||
        [libraryDirectories, includeDirectories].some((list) => list.includes(dirname(file)))
      );
    };
    return around[0] ?? this.folders.find((folder) => isUnsaved(file) || lists(folder)) ?? dirname(file);
  }

  workspaceAt(root: string): Workspace {
    const isNew = !this.workspaces.has(root);
    const workspace = remember(this.workspaces, root, () => new Workspace(this.read(root)));
    if (isNew)
      for (const [file, text] of this.overlays) applyOverlay(workspace, file, text, this.rootOf(file) === root);
    return workspace;
  }

  workspaceOf(file: string): Workspace {
    return this.workspaceAt(this.rootOf(file));
  }

  /** Undefined for a file that can't be read. */
  source(file: string): SourceText | undefined {
    const owner = this.workspaces.get(this.rootOf(file));
    const source = (owner ?? this.workspaces.values().next().value ?? this.workspaceOf(file)).files.tryRead(file);
    return source instanceof SourceText ? source : undefined;
  }

  setOverlay(file: string, text: string | undefined): void {
    this.overlays.delete(file);
    if (text !== undefined) this.overlays.set(file, text);
    const { roots } = this;
    for (const [root, workspace] of this.workspaces) {
      applyOverlay(workspace, file, text, this.rootOf(file) === root);
      if (roots.includes(root)) continue;
      this.release(workspace);
      this.workspaces.delete(root);
    }
  }

  /** Whether a change to this path can matter. A folder that is made, moved or deleted is reported by its name alone. */
  concerns(path: string, isListChanged = false): boolean {
    if (isDesignFile(path) || this.readFilesAt(path).length > 0) return true;
    if ([...this.workspaces.values()].some(({ project }) => project.configurationFiles.includes(path))) return true;
    return isListChanged && !path.includes(`${sep}.git${sep}`) && kindOfPath(path) === 'folder';
  }

  /** Returns the files that are to be read again, with those of any folder among `paths`. */
  changedOnDisk(paths: readonly string[], isListChanged: boolean): string[] {
    const files = [
      ...new Set(paths.flatMap((path) => (isDesignFile(path) ? [path] : [path, ...this.readFilesAt(path)]))),
    ];
    for (const [root, workspace] of this.workspaces) {
      for (const file of files) workspace.fileChanged(file);
      const { configurationFiles, files: listed, isOrdered } = workspace.project;
      // An editor that does not watch tells of a new file only by saving it.
      const isNew = (file: string): boolean =>
        !isOrdered && isSource(file) && isInside(root, file) && !listed.includes(file);
      if (isListChanged || files.some((file) => configurationFiles.includes(file) || isNew(file)))
        workspace.setProject(this.read(root));
    }
    return files;
  }

  /** Those of the open files, and of the configuration. */
  diagnostics(): Diagnostic[] {
    const ofConfiguration = this.roots.flatMap((root) => this.workspaceAt(root).project.diagnostics);
    return [
      ...ofConfiguration,
      ...[...this.overlays.keys()].flatMap((file) => this.workspaceOf(file).diagnostics(file)),
    ];
  }

  /** Returns whether all is indexed. */
  indexSome(milliseconds: number): boolean {
    return this.roots.every((root) => this.workspaceAt(root).indexSome(milliseconds));
  }

  private read(root: string): Project {
    return this.folders.includes(root) ? projectOfFolder(root) : projectBeside(root);
  }

  private readFilesAt(path: string): string[] {
    const consulted = [...this.workspaces.values()].flatMap(({ files }) => files.consulted);
    return consulted.filter((file) => file === path || isInside(path, file));
  }

  /** Trees live in WebAssembly memory, which no collector frees. */
  private release(workspace: Workspace): void {
    for (const file of this.overlays.keys()) workspace.units.releaseTree(file);
  }
}
