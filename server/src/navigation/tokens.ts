import { remember } from '../base/collections.ts';
import type { SourceText } from '../base/source.ts';
import { type Token, tokenize } from '../syntax/lexer.ts';
import { lastAtMost } from '../syntax/preprocess/mapped-text.ts';
import { bracketDepths } from '../syntax/token-stream.ts';
import { isSidecar } from '../workspace/project.ts';

// While a user types, the text around the cursor rarely parses. These questions are answered from its tokens.

const lexed = new WeakMap<SourceText, readonly Token[]>();

export function tokensOf(source: SourceText): readonly Token[] {
  return remember(lexed, source, () => tokenize(source.text));
}

export function commentsBetween(
  text: string,
  start: number,
  end: number,
): { text: string; start: number; end: number }[] {
  const found = text.slice(start, end).matchAll(/\/\/[^\r\n]*|\/\*[\s\S]*?\*\//g);
  return Array.from(found, ({ 0: comment, index }) => ({
    text: comment,
    start: start + index,
    end: start + index + comment.length,
  }));
}

export const isWord = (token: Token | undefined): boolean => token?.kind === 'identifier' || token?.kind === 'escaped';

export const nameOf = ({ text }: Token): string => text.replace(/^\\/, '');

export interface Cursor {
  readonly place: 'code' | 'annotation' | 'comment' | 'string';
  /** The tokens before the word that is being typed. */
  readonly before: readonly Token[];
  /** That word, up to the cursor. */
  readonly prefix: string;
  /** The tokens from the cursor on. */
  readonly after: readonly Token[];
}

function cursorIn(text: string, tokens: readonly Token[], offset: number, place: Cursor['place']): Cursor {
  const index = tokens[0].start < offset ? lastAtMost(tokens, offset - 1, ({ start }) => start) : -1;
  const token: Token | undefined = tokens[index];
  const after = tokens.slice(index + 1);
  if (token?.kind === 'string' && offset < token.end)
    return { place: 'string', before: tokens.slice(0, index), prefix: '', after };
  if (token && offset <= token.end && (isWord(token) || token.kind === 'system' || token.text === '$')) {
    return { place, before: tokens.slice(0, index), prefix: text.slice(token.start, offset), after };
  }
  const comments = commentsBetween(text, token?.end ?? 0, after[0].start);
  const comment = comments.find(
    ({ start, end, text: written }) => start < offset && offset < end + Number(written[1] === '/'),
  );
  if (!comment) return { place, before: tokens.slice(0, index + 1), prefix: '', after };
  const marker = /^\/\*@|^\/[/*]\s*psl\b/.exec(comment.text)?.[0];
  if (!marker || offset < comment.start + marker.length) return { place: 'comment', before: [], prefix: '', after: [] };
  const inner = comment.text.slice(marker.length).replace(/\*\/$/, '');
  return cursorIn(
    inner,
    tokenize(inner),
    Math.min(inner.length, offset - comment.start - marker.length),
    marker === '/*@' ? 'annotation' : 'code',
  );
}

export function cursorAt(source: SourceText, offset: number): Cursor {
  return cursorIn(source.text, tokensOf(source), offset, isSidecar(source.file) ? 'annotation' : 'code');
}

/** The index of the bracket that the one at `closing` closes. */
function openingOf(tokens: readonly Token[], closing: number): number {
  let index = closing;
  for (let open = 0; index >= 0; index--) {
    open += bracketDepths.get(tokens[index].text) ?? 0;
    if (open >= 0) break;
  }
  return index;
}

function beforeSelects(tokens: readonly Token[], from: number): number {
  let index = from;
  while (tokens[index]?.text === ']') index = openingOf(tokens, index) - 1;
  return index;
}

export interface Path {
  readonly names: readonly string[];
  readonly startsWithPackage: boolean;
  /** Of its first token. */
  readonly start: number;
}

/** The `a.b[i].c` or `p::c` whose last token is at `end`. */
export function pathEndingAt(tokens: readonly Token[], end: number): Path | undefined {
  const names: string[] = [];
  for (let index = beforeSelects(tokens, end); isWord(tokens[index]); index = beforeSelects(tokens, index - 2)) {
    names.unshift(nameOf(tokens[index]));
    const isJoined =
      /^(?:\.|::)$/.test(tokens[index - 1]?.text ?? '') && isWord(tokens[beforeSelects(tokens, index - 2)]);
    if (!isJoined) return { names, startsWithPackage: tokens[index + 1]?.text === '::', start: index };
  }
  return undefined;
}

/** The list in parentheses that the cursor is in. */
export interface OpenList {
  readonly kind: 'ports' | 'parameters' | 'call' | 'macro';
  readonly callee: Path;
  /** Of the entry that the cursor is in. */
  readonly position: number;
  /** The `name` of the `.name(` that the cursor is in. */
  readonly entryName?: string;
  /** The index of its `(`. */
  readonly opening: number;
}

function headOfList(tokens: readonly Token[], opening: number): Pick<OpenList, 'kind' | 'callee'> | undefined {
  const isParameters = tokens[opening - 1]?.text === '#';
  const path = pathEndingAt(tokens, opening - (isParameters ? 2 : 1));
  if (!path) return undefined;
  if (isParameters) return { kind: 'parameters', callee: path };
  const before = tokens[path.start - 1];
  if (before?.text === '`') return { kind: 'macro', callee: path };
  const parameters = before?.text === ')' ? openingOf(tokens, path.start - 1) : -1;
  const moduleAt = tokens[parameters - 1]?.text === '#' ? parameters - 2 : path.start - 1;
  const isInstance =
    isWord(tokens[moduleAt]) && !/^(?:begin|end|else|return|default|do|assign)$/.test(tokens[moduleAt].text);
  if (!isInstance || tokens[moduleAt - 1]?.text === ':') return { kind: 'call', callee: path };
  return { kind: 'ports', callee: { names: [nameOf(tokens[moduleAt])], startsWithPackage: false, start: moduleAt } };
}

/** Innermost first. */
export function openLists(tokens: readonly Token[]): OpenList[] {
  const lists: OpenList[] = [];
  let position = 0;
  let entryName: string | undefined;
  for (let index = tokens.length - 1; index >= 0 && tokens[index].text !== ';'; index--) {
    const { text } = tokens[index];
    if (text === ',') position++;
    else if (bracketDepths.get(text) === -1) index = openingOf(tokens, index);
    else if (bracketDepths.has(text)) {
      const isEntry = text === '(' && tokens[index - 2]?.text === '.' && /^[(,]$/.test(tokens[index - 3]?.text ?? '');
      const head = text === '(' && !isEntry ? headOfList(tokens, index) : undefined;
      if (head) lists.push({ ...head, position, entryName, opening: index });
      entryName = isEntry ? nameOf(tokens[index - 1]) : undefined;
      position = 0;
    }
  }
  return lists;
}
