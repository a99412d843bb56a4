import { readFileSync } from 'node:fs';
import { Edit, Language, type Node, Parser, type Point, type Tree } from 'web-tree-sitter';
import { assetPath } from '../base/assets.ts';

await Parser.init({ locateFile: () => assetPath('web-tree-sitter.wasm') });
/** Node's type declarations leave it out. */
declare const WebAssembly: { Module: new (bytes: Uint8Array) => Parameters<typeof Language.loadSync>[0] };

let loaded: Parser | undefined;

/** The grammar is 23 MB of WebAssembly, so it is loaded when first asked. */
function parser(): Parser {
  loaded ??= new Parser().setLanguage(
    Language.loadSync(new WebAssembly.Module(readFileSync(assetPath('tree-sitter-systemverilog.wasm')))),
  );
  return loaded;
}

/** A whole item or statement, as the grammar sees it. */
export interface Construct {
  /** Such as "randcase statement". */
  readonly what: string;
  readonly end: number;
}

const CHUNK = 512;

function pointAt(text: string, offset: number): Point {
  let row = 0;
  let lineStart = 0;
  for (let found = text.indexOf('\n'); found >= 0 && found < offset; found = text.indexOf('\n', lineStart)) {
    row++;
    lineStart = found + 1;
  }
  return { row, column: offset - lineStart };
}

/** The one replacement that turns `before` into `after`. Macros make it differ from what the user typed. */
function editBetween(before: string, after: string): Edit {
  const shorter = Math.min(before.length, after.length);
  let start = 0;
  while (start < shorter && before.charCodeAt(start) === after.charCodeAt(start)) start++;
  let oldEnd = before.length;
  let newEnd = after.length;
  while (Math.min(oldEnd, newEnd) > start && before.charCodeAt(oldEnd - 1) === after.charCodeAt(newEnd - 1)) {
    oldEnd--;
    newEnd--;
  }
  return new Edit({
    startIndex: start,
    oldEndIndex: oldEnd,
    newEndIndex: newEnd,
    startPosition: pointAt(before, start),
    oldEndPosition: pointAt(before, oldEnd),
    newEndPosition: pointAt(after, newEnd),
  });
}

/** Small chunks, since each jump of an incremental parse copies one into WebAssembly. */
function chunksOf(text: string): (index: number) => string {
  return (index) => text.slice(index, index + CHUNK);
}

/**
 * The tree-sitter tree of one file's preprocessed text, kept from edit to edit.
 * A parse stops at the first error: recovery is slow, and its result depends on the edits that came before.
 */
export class GrammarTree {
  /** The last valid tree, with all edits up to `parsedText` applied. */
  private tree: Tree | undefined;
  private parsedText: string | undefined;
  private text = '';
  private hasNoError = false;

  get isStarted(): boolean {
    return this.parsedText !== undefined;
  }

  /** Once started, the tree follows every edit, so that each parse has little to do. */
  update(text: string): void {
    this.text = text;
    if (this.isStarted) this.parse();
  }

  /** Returns whether the text is valid. */
  parse(): boolean {
    const { text, parsedText } = this;
    if (text === parsedText) return this.hasNoError;
    this.tree?.edit(editBetween(parsedText ?? '', text));
    this.parsedText = text;
    const parsed = parser().parse(chunksOf(text), this.tree, { progressCallback: ({ hasError }) => hasError });
    this.hasNoError = parsed !== null && !parsed.rootNode.hasError;
    if (!parsed) parser().reset();
    else if (!this.hasNoError) parsed.delete();
    else {
      this.tree?.delete();
      this.tree = parsed;
    }
    return this.hasNoError;
  }

  /** The smallest whole construct that starts at `start` and reaches `through`. Undefined in an invalid text. */
  constructAt(start: number, through: number): Construct | undefined {
    let node: Node | null | undefined = this.parse() ? this.tree?.rootNode.descendantForIndex(start, start + 1) : null;
    for (; node?.parent && node.startIndex === start; node = node.parent) {
      const { endIndex: end } = node;
      const isWhole = /(?:;|\b(?:end|join)\w*(?:\s*:\s*\w+)?)$/.test(this.text.slice(Math.max(start, end - 200), end));
      if (end >= through && isWhole) return { what: node.type.replaceAll('_', ' '), end };
    }
    return undefined;
  }

  /** Frees the tree, which the garbage collector cannot see. */
  dispose(): void {
    this.tree?.delete();
    this.tree = undefined;
    this.parsedText = undefined;
  }
}

/** Where the grammar first stumbles in a self-contained piece of text, such as a class. */
export function firstGrammarError(text: string): number | undefined {
  const tree = parser().parse(chunksOf(text));
  let node = tree?.rootNode.hasError ? tree.rootNode : undefined;
  for (let inner = node; inner; inner = inner.children.find((child) => child.hasError)) node = inner;
  const offset = node?.startIndex;
  tree?.delete();
  return offset;
}
