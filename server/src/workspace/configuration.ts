import { join, resolve } from 'node:path';
import { InputError } from '../base/diagnostic.ts';
import { kindOfPath } from './files.ts';
import { findFiles, ProjectBuilder } from './options.ts';
import { isHeader, isSidecar, type Project } from './project.ts';
import { addSettings } from './settings.ts';

function addFolder(builder: ProjectBuilder): void {
  const { root } = builder;
  const [settings, list] = ['weft.json', 'verible.filelist'].map((name) => join(root, name));
  let exclude: readonly string[] = [];
  try {
    if (kindOfPath(settings) === 'file') exclude = addSettings(builder, settings);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    builder.complain({ text: '', span: { file: settings, start: 0, end: 0 } }, error.message, 'missing-file');
  }
  const listsFiles = (): boolean =>
    builder.files.size > 0 ||
    builder.diagnostics.some(({ code, severity }) => code === 'missing-file' && severity === 'error');
  const isListedInSettings = listsFiles();
  if (!isListedInSettings && kindOfPath(list) === 'file')
    builder.addList({ text: list, span: { file: list, start: 0, end: 0 } }, root, true);
  builder.isOrdered = listsFiles();
  // A list that other tools read cannot name sidecars, so they are found.
  const hasSidecars = [...builder.files].some(isSidecar);
  const isWanted = (file: string): boolean => !builder.isOrdered || isHeader(file) || (isSidecar(file) && !hasSidecars);
  builder.addFound(
    findFiles(root, undefined, exclude).filter((file) => isWanted(file) && !builder.libraryFiles.has(file)),
  );
}

/** From `weft.json`, else from `verible.filelist`, else all sources below the folder. Never throws. */
export function projectOfFolder(folder: string): Project {
  const builder = new ProjectBuilder(resolve(folder));
  addFolder(builder);
  return builder.build();
}

/**
 * From files and design options in their order on a command line. Without files, the options add to the project of
 * `cwd`; a lone folder stands for its project. Throws an `InputError` for a bad option or an unreadable file.
 */
export function projectOfArguments(args: readonly string[], cwd: string): Project {
  const readInto = (builder: ProjectBuilder, words: readonly string[]): Project => {
    builder.addWords(
      words.map((text) => ({ text })),
      cwd,
    );
    return builder.build();
  };
  const isFolder = (text: string, index: number): boolean =>
    !/^-(?:[A-Za-z]|-?top(?:-module)?)$/.test(args[index - 1] ?? '') && kindOfPath(resolve(cwd, text)) === 'folder';
  const folders = args.filter(isFolder);
  const options = args.filter((text, index) => !isFolder(text, index));
  const given = readInto(new ProjectBuilder(resolve(cwd)), options);
  if (given.files.length > 0 || folders.length > 1 || (given.configurationFiles.length > 0 && folders.length === 0)) {
    return folders.length === 0 ? given : readInto(new ProjectBuilder(resolve(cwd)), args);
  }
  const builder = new ProjectBuilder(resolve(cwd, folders[0] ?? '.'));
  addFolder(builder);
  if (builder.files.size === 0 && builder.diagnostics.length === 0) {
    throw new InputError(`There is no Verilog file in ${builder.root}. Name the files, or a file list with -f.`);
  }
  const configured = builder.tops;
  builder.tops = [];
  const project = readInto(builder, options);
  const withSettings = project.tops.flatMap((top) => {
    const settings = configured.filter(({ module }) => module === top.module);
    return settings.length > 0 ? settings : [top];
  });
  return { ...project, tops: withSettings.length > 0 ? withSettings : configured };
}
