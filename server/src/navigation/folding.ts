import type { SourceText } from '../base/source.ts';
import { commentsBetween, tokensOf } from './tokens.ts';

export interface Fold {
  readonly firstLine: number;
  readonly lastLine: number;
  readonly kind?: 'comment' | 'region';
}

const closers: ReadonlyMap<string, string> = new Map([
  ...'module interface package program checker primitive class function task generate specify table case annotate property sequence clocking'
    .split(' ')
    .map((word) => [word, `end${word}`] as const),
  ...Object.entries({ macromodule: 'endmodule', casez: 'endcase', casex: 'endcase', covergroup: 'endgroup' }),
  ...Object.entries({ begin: 'end', fork: 'join', '(': ')', '{': '}', "'{": '}' }),
]);
const closingWords: ReadonlySet<string> = new Set(closers.values());

/** From the tokens of the text as written, so that it works in broken and in inactive code. */
export function foldsOf(source: SourceText): Fold[] {
  const folds: Fold[] = [];
  const lineOf = (offset: number): number => source.positionAt(offset).line;
  const add = (firstLine: number, lastLine: number, kind?: Fold['kind']): void => {
    if (firstLine < lastLine) folds.push({ firstLine, lastLine, kind });
  };
  const open: { closer: string; start: number }[] = [];
  const conditions: number[] = [];
  let previous = { text: '', end: 0 };
  for (const token of tokensOf(source)) {
    const { start } = token;
    const text = token.text.replace(/^join_(?:any|none)$/, 'join');
    if (start - previous.end > 3)
      for (const [first, last] of commentRuns(source, previous.end, start)) add(first, last, 'comment');
    const closer = closers.get(text);
    if (previous.text === '`') {
      if (/^(?:else|elsif|endif)$/.test(text)) add(lineOf(conditions.pop() ?? start), lineOf(start) - 1, 'region');
      if (/^(?:ifn?def|else|elsif)$/.test(text)) conditions.push(start);
    } else if (closer) open.push({ closer, start });
    else if (closingWords.has(text)) {
      // Openers without a closer, such as the `property` of an assertion, are dropped here.
      const index = open.findLastIndex((entry) => entry.closer === text);
      if (index >= 0) add(lineOf(open.splice(index)[0].start), lineOf(start) - 1);
    }
    previous = token;
  }
  return folds.sort((a, b) => a.firstLine - b.firstLine || b.lastLine - a.lastLine);
}

/** The lines of block comments, and of `//` comments that stand alone on neighbouring lines. */
function commentRuns(source: SourceText, from: number, to: number): [number, number][] {
  const runs: [number, number][] = [];
  let run: [number, number] | undefined;
  for (const { text, start, end } of commentsBetween(source.text, from, to)) {
    const { line, character } = source.positionAt(start);
    if (text[1] === '*') runs.push([line, source.positionAt(end).line]);
    else if (run?.[1] === line - 1) run[1] = line;
    else if (source.lineText(line).slice(0, character).trim() === '') {
      run = [line, line];
      runs.push(run);
    }
  }
  return runs;
}
