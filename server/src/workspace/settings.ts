import { dirname } from 'node:path';
import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { listed } from '../base/wording.ts';
import { readText } from './files.ts';
import type { ProjectBuilder, Word } from './options.ts';
import type { TopSetting } from './project.ts';

/** The keys of `weft.json` that hold what an option of the command line does. */
const optionKeys: Readonly<Record<string, string>> = {
  fileLists: '-F',
  includeDirectories: '-I',
  libraryDirectories: '-y',
  libraryFiles: '-v',
  libraryExtensions: 'libext',
};
export const settingKeys: readonly string[] = [
  '$schema',
  'files',
  'exclude',
  'tops',
  'defines',
  ...Object.keys(optionKeys),
];

class SettingsReader {
  constructor(
    private readonly file: string,
    private readonly builder: ProjectBuilder,
  ) {}

  /** Returns the patterns to exclude. */
  read(): string[] {
    const errors: ParseError[] = [];
    const root = parseTree(readText(this.file), errors, { allowTrailingComma: true });
    for (const { error, ...place } of errors.slice(0, 1)) {
      this.complain(
        place,
        `This is not valid JSON: ${printParseErrorCode(error)
          .replace(/\B[A-Z]/g, ' $&')
          .toLowerCase()}.`,
      );
    }
    const settings = this.members(errors.length === 0 ? root : undefined, settingKeys);
    const folder = dirname(this.file);
    const exclude = this.strings(settings.get('exclude')).map(({ text }) => text);
    for (const word of this.paths(settings.get('files'))) this.builder.addSource(word, folder, exclude);
    for (const [key, option] of Object.entries(optionKeys)) {
      for (const word of this.paths(settings.get(key))) this.builder.addOption(option, word, folder);
    }
    for (const [name, value] of this.values(settings.get('defines'))) this.builder.defines.set(name, value);
    this.builder.tops.push(...this.elements(settings.get('tops')).flatMap((node) => this.top(node)));
    return exclude;
  }

  private wordAt({ offset, length }: Pick<Node, 'offset' | 'length'>, text: string): Word {
    return { text, span: { file: this.file, start: offset, end: offset + length } };
  }

  private complain(place: Pick<Node, 'offset' | 'length'>, message: string): [] {
    this.builder.complain(this.wordAt(place, ''), message);
    return [];
  }

  private members(node: Node | undefined, keys?: readonly string[]): Map<string, Node> {
    if (node && node.type !== 'object') return new Map(this.complain(node, 'Expected an object.'));
    const members = new Map<string, Node>();
    for (const [key, value] of node?.children?.map(({ children }) => children ?? []) ?? []) {
      if (members.has(key.value)) this.complain(key, `\`${key.value}\` is given twice.`);
      else if (keys ? keys.includes(key.value) : /^[A-Za-z_][\w$]*$/.test(key.value)) members.set(key.value, value);
      else if (!keys) this.complain(key, `\`${key.value}\` is not a Verilog name.`);
      else
        this.complain(
          key,
          `There is no setting \`${key.value}\`. There are ${listed(
            keys.filter((name) => name[0] !== '$'),
            10,
          )}.`,
        );
    }
    return members;
  }

  private elements(node: Node | undefined): Node[] {
    return node && node.type !== 'array' ? this.complain(node, 'Expected a list.') : (node?.children ?? []);
  }

  private strings(node: Node | undefined): Word[] {
    return this.elements(node).flatMap((element) =>
      element.type === 'string' && element.value !== ''
        ? [this.wordAt(element, element.value)]
        : this.complain(element, 'Expected a string that is not empty.'),
    );
  }

  private paths(node: Node | undefined): Word[] {
    return this.strings(node).flatMap((word) => this.builder.withVariables(word) ?? []);
  }

  /** Verilog text by name. */
  private values(node: Node | undefined): [string, string][] {
    return [...this.members(node)].flatMap(([name, value]): [string, string][] => {
      if (value.type === 'string' || Number.isSafeInteger(value.value)) return [[name, String(value.value)]];
      return this.complain(value, 'Expected a whole number, or Verilog text in a string.');
    });
  }

  private top(node: Node): TopSetting[] {
    if (node.type === 'string') return [{ module: node.value, parameters: {} }];
    const members = node.type === 'object' ? this.members(node, ['module', 'parameters']) : undefined;
    const module = members?.get('module');
    if (module?.type !== 'string')
      return this.complain(node, 'Expected the name of a module, or an object with `module`.');
    return [{ module: module.value, parameters: Object.fromEntries(this.values(members?.get('parameters'))) }];
  }
}

/** Adds what a `weft.json` says, and returns its patterns of files to leave out. */
export function addSettings(builder: ProjectBuilder, file: string): string[] {
  builder.configurationFiles.add(file);
  return new SettingsReader(file, builder).read();
}
