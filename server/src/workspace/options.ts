import { dirname, resolve } from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { type Diagnostic, type DiagnosticCode, diagnostic, InputError } from '../base/diagnostic.ts';
import type { Span } from '../base/source.ts';
import { readingLimits } from '../syntax/limits.ts';
import { kindOfPath, readText } from './files.ts';
import { emptyProject, isHeader, isSidecar, isSource, type Project, type TopSetting } from './project.ts';

/** A word of a command line, or of a configuration file and then with its place. */
export interface Word {
  readonly text: string;
  readonly span?: Span;
}

const SKIPPED_FOLDERS = ['**/node_modules/**', '**/obj_dir/**'];
const optionsWithValue = /^(--top-module|--top|-top|-[PGDIyvfF])(?:$|(?<=^-[PGDI])(.+)|=(.+))/s;
/** Options of other tools whose value must not be taken for a file. */
const foreignOptionsWithValue = /^--?(?:o|l|timescale|work|Mdir|prefix|CFLAGS|LDFLAGS|default-language|language|L)$/;

/** The sources, sidecars and headers below a folder, or those that patterns match, in alphabetical order. */
export function findFiles(
  folder: string,
  patterns: readonly string[] = ['**/*'],
  ignore: readonly string[] = [],
): string[] {
  const found = globSync(patterns, { cwd: folder, ignore: [...SKIPPED_FOLDERS, ...ignore] }).map((file) =>
    resolve(folder, file),
  );
  return found.filter((file) => isSource(file) || isSidecar(file) || isHeader(file)).sort();
}

/** Splits a file list into words, without its comments and quotes. */
function wordsOfList(file: string): Word[] {
  const pieces = readText(file).matchAll(/\/\*[\s\S]*?\*\/|(?:\/\/|#)[^\r\n]*|\\(?=\s)|((?:"[^"\r\n]*"|\S)+)/g);
  return [...pieces].flatMap(({ 1: word, index }) => {
    if (word === undefined) return [];
    // The quotes of a macro's value belong to the value.
    const text = /^(?:\+define\+|-[DPG])/.test(word) ? word.replaceAll('\\"', '"') : word.replaceAll('"', '');
    return [{ text, span: { file, start: index, end: index + word.length } }];
  });
}

/** Collects a project from options. A fault on the command line throws; one in a file becomes a diagnostic. */
export class ProjectBuilder {
  readonly files = new Set<string>();
  readonly headers = new Set<string>();
  readonly libraryFiles = new Set<string>();
  readonly libraryDirectories = new Set<string>();
  readonly libraryExtensions = new Set<string>();
  readonly includeDirectories = new Set<string>();
  readonly configurationFiles = new Set<string>();
  readonly defines = new Map<string, string>();
  readonly parameters = new Map<string, string>();
  readonly diagnostics: Diagnostic[] = [];
  tops: TopSetting[] = [];
  isOrdered = true;
  private readonly openLists: string[] = [];

  constructor(readonly root: string) {}

  build(): Project {
    const defaults = emptyProject(this.root);
    return {
      root: this.root,
      files: [...this.files],
      headers: [...this.headers],
      libraryFiles: [...this.libraryFiles].filter((file) => !this.files.has(file)),
      libraryDirectories: [...this.libraryDirectories],
      libraryExtensions: this.libraryExtensions.size > 0 ? [...this.libraryExtensions] : defaults.libraryExtensions,
      includeDirectories: [...this.includeDirectories],
      configurationFiles: [...this.configurationFiles],
      defines: Object.fromEntries(this.defines),
      parameters: Object.fromEntries(this.parameters),
      tops: this.tops,
      isOrdered: this.isOrdered,
      diagnostics: this.diagnostics,
    };
  }

  complain({ span }: Word, message: string, code: DiagnosticCode = 'bad-configuration'): void {
    if (!span) throw new InputError(message);
    this.diagnostics.push(diagnostic(code, span, message));
  }

  /** Relative paths start at `base`. */
  addWords(words: readonly Word[], base: string): void {
    for (let index = 0; index < words.length; index++) {
      const word = this.withVariables(words[index]);
      if (!word) continue;
      const option = optionsWithValue.exec(word.text);
      if (option) {
        const attached = option[2] ?? option[3];
        if (attached === undefined && index + 1 === words.length) this.complain(word, `${word.text} needs a value.`);
        else {
          const value = attached === undefined ? this.withVariables(words[++index]) : { ...word, text: attached };
          if (value) this.addOption(option[1], value, base);
        }
      } else if (/^\+(?:incdir|define|libext)\+/.test(word.text)) {
        const [, name, ...values] = word.text.split('+').filter((part, position) => part || position === 0);
        for (const text of values) this.addOption(name, { ...word, text }, base);
      } else if (!/^[-+]./.test(word.text)) this.addSource(word, base);
      else if (!word.span) this.complain(word, `There is no option ${word.text}. Add --help for the options.`);
      else {
        this.complain(word, `Weft ignores the option \`${word.text}\`.`, 'ignored-option');
        if (foreignOptionsWithValue.test(word.text)) index++;
      }
    }
  }

  /** Puts in `$NAME`, `${NAME}` and `$(NAME)`. On a command line the shell has done so. */
  withVariables(word: Word): Word | undefined {
    if (!word.span || /^(?:\+define\+|-[DPG])/.test(word.text)) return word;
    let unset: string | undefined;
    const text = word.text.replace(
      /\$(?:\{(\w+)\}|\((\w+)\)|(\w+))/g,
      (_, braced?: string, bracketed?: string, bare?: string) => {
        const name = braced ?? bracketed ?? bare ?? '';
        if (process.env[name] === undefined) unset = name;
        return process.env[name] ?? '';
      },
    );
    if (unset === undefined) return { ...word, text };
    this.complain(word, `The environment variable \`${unset}\` is not set.`);
    return undefined;
  }

  addOption(name: string, value: Word, base: string): void {
    const { text } = value;
    if (name.includes('top')) this.tops.push({ module: text, parameters: {} });
    else if (name === 'libext') this.libraryExtensions.add(text);
    else if (name === '-f' || name === '-F') this.addList(value, base, name === '-F');
    else if (name === '-v') this.addPath(this.libraryFiles, value, base, 'file');
    else if (name === '-y') this.addPath(this.libraryDirectories, value, base, 'folder');
    else if (name === '-I' || name === 'incdir') this.addPath(this.includeDirectories, value, base, 'folder');
    else {
      const isParameter = name === '-P' || name === '-G';
      const [, key, assigned] = /^([A-Za-z_][\w$]*)(?:=(.*))?$/s.exec(text) ?? [];
      if (!key || (isParameter && !assigned))
        this.complain(value, `Expected ${isParameter ? 'NAME=VALUE' : 'NAME or NAME=VALUE'}, found "${text}".`);
      else (isParameter ? this.parameters : this.defines).set(key, assigned ?? '1');
    }
  }

  /** A path in a list that is not found from `base` is tried beside the list. */
  private locate({ text, span }: Word, base: string): string {
    const candidates = [base, ...(span ? [dirname(span.file)] : [])].map((folder) => resolve(folder, text));
    return candidates.find(kindOfPath) ?? candidates[0];
  }

  private addPath(paths: Set<string>, word: Word, base: string, kind: 'file' | 'folder'): void {
    const path = this.locate(word, base);
    if (kindOfPath(path) === kind) paths.add(path);
    else if (kind === 'folder' && word.span) {
      this.diagnostics.push(
        diagnostic('missing-file', word.span, `There is no folder ${word.text}.`, { severity: 'warning' }),
      );
    } else this.complain(word, `Cannot read ${word.text}: there is no such ${kind}.`, 'missing-file');
  }

  addFound(files: readonly string[]): void {
    for (const file of files) (isHeader(file) ? this.headers : this.files).add(file);
  }

  addSource(word: Word, base: string, ignore: readonly string[] = []): void {
    const path = this.locate(word, base);
    const kind = kindOfPath(path);
    if (kind === 'folder' || (!kind && isDynamicPattern(word.text))) {
      const found = kind ? findFiles(path, undefined, ignore) : findFiles(base, [word.text], ignore);
      if (found.length === 0)
        this.complain(word, `${word.text} ${kind ? 'holds' : 'matches'} no Verilog file.`, 'missing-file');
      this.addFound(found);
    } else if (/\.(?:f|flist|filelist)$/i.test(path)) this.addList(word, base, false);
    else if (word.span && /\.(?:c|cc|cpp|h|so|a|o|vlt|vhdl?)$/i.test(path)) {
      this.complain(word, `Weft ignores ${word.text}, which is not Verilog.`, 'ignored-option');
    } else {
      if (!word.span && kind) readText(path);
      this.addPath(this.files, word, base, 'file');
    }
  }

  addList(word: Word, base: string, isRelativeToList: boolean): void {
    const file = this.locate(word, base);
    if (this.openLists.includes(file)) this.complain(word, `The file list ${word.text} includes itself.`);
    else if (this.openLists.length >= readingLimits.fileListDepth) {
      this.complain(
        word,
        `File lists are nested more than ${readingLimits.fileListDepth} deep, which is Weft's limit.`,
        'limit-exceeded',
      );
    } else if (!this.configurationFiles.has(file)) {
      this.configurationFiles.add(file);
      this.openLists.push(file);
      try {
        this.addWords(wordsOfList(file), isRelativeToList ? dirname(file) : this.root);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.complain(word, error.message, 'missing-file');
      }
      this.openLists.pop();
    }
  }
}
