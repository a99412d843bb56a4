import type { Span } from '../base/source.ts';
import type { RawText } from './ast/index.ts';

export type TokenKind = 'identifier' | 'escaped' | 'system' | 'number' | 'string' | 'symbol' | 'end';

/** Keywords are identifiers. Offsets are into the text that was lexed. */
export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const longSymbols = [
  ...['<<<=', '>>>=', '<<<', '>>>', '===', '!==', '==?', '!=?', '<->', '|->', '|=>', '#-#', '#=#', '<<=', '>>='],
  ...['<<', '>>', '==', '!=', '<=', '>=', '&&', '||', '**', '->', '~&', '~|', '~^', '^~', '+:', '-:', '::', '##'],
  ...['++', '--', '+=', '-=', '*=', '/=', '%=', '&=', '|=', '^=', "'{"],
];

export const stringPattern = String.raw`"""[\s\S]*?"""|"[^"\\\r\n]*(?:\\(?:\r\n|[\s\S])[^"\\\r\n]*)*"`;
const basedDigits = String.raw`(?:[hH]\s*[\da-fA-FxXzZ?_]+|[bBoO]\s*[\dxXzZ?_]+|[dD]\s*(?:[\d_]+|[xXzZ?]_*))`;
/** Never the start of a longer symbol. */
const punctuation = '();,[]{}.';
const trivia = /(?:\s+|\/\/[^\r\n]*|\/\*[\s\S]*?\*\/)+/y;
const patterns: Readonly<Record<Exclude<TokenKind, 'end'>, RegExp>> = {
  identifier: /[A-Za-z_][\w$]*/y,
  escaped: /\\\S+/y,
  system: /\$[\w$]+/y,
  number: new RegExp(
    String.raw`(?:\d[\d_]*\s*)?'[sS]?${basedDigits}|'[01xXzZ](?!\w)|\d[\d_]*(?:\.\d[\d_]*)?(?:[eE][+-]?\d+|[munpf]?s\b)?`,
    'y',
  ),
  string: new RegExp(stringPattern, 'y'),
  symbol: new RegExp(`${longSymbols.map((symbol) => symbol.replace(/\W/g, '\\$&')).join('|')}|[^]`, 'y'),
};

function kindStartingWith(code: number): keyof typeof patterns {
  if ((code >= 97 && code <= 122) || (code >= 65 && code <= 90) || code === 95) return 'identifier';
  if ((code >= 48 && code <= 57) || code === 39) return 'number';
  return code === 36 ? 'system' : code === 92 ? 'escaped' : code === 34 ? 'string' : 'symbol';
}

/** Where a sticky pattern that matches at `start` ends, or -1. */
export function matchEnd(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

/** Never fails: a stray character is a symbol. The last token is `end`. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let start = 0;
  for (;;) {
    let code = text.charCodeAt(start);
    if (code <= 32 || code === 47 || code > 127) {
      start = Math.max(start, matchEnd(trivia, text, start));
      code = text.charCodeAt(start);
    }
    if (start >= text.length) break;
    let kind = kindStartingWith(code);
    let end = punctuation.includes(text[start]) ? start + 1 : matchEnd(patterns[kind], text, start);
    if (end < 0) {
      kind = 'symbol';
      end = matchEnd(patterns.symbol, text, start);
    }
    tokens.push({ kind, text: text.slice(start, end), start, end });
    start = end;
  }
  tokens.push({ kind: 'end', text: '', start: text.length, end: text.length });
  return tokens;
}

/** Text that stands unchanged at `offset` of a file. */
export function rawTextAt(file: string, offset: number, text: string): RawText {
  const spanOf = (start: number, end: number): Span => ({ file, start: offset + start, end: offset + end });
  return { text, span: spanOf(0, text.length), spanOf };
}

export function sliceRawText(raw: RawText, from: number, to: number): RawText {
  return {
    text: raw.text.slice(from, to),
    span: raw.spanOf(from, to),
    spanOf: (start, end) => raw.spanOf(from + start, from + end),
    spellingOf: (start, end) => raw.spellingOf?.(from + start, from + end),
  };
}
