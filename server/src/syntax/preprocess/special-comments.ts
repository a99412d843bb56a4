import { matchEnd } from '../lexer.ts';
import { type MappedText, MappedTextBuilder } from './mapped-text.ts';
import type { SpecialComment } from './result.ts';

export function translationPragma(comment: string): 'on' | 'off' | undefined {
  const pragma =
    /^\/[/*]\s*(?:synopsys|synthesis|pragma|synplify|cadence|xilinx|altera)\s+(?:translate|synthesis)[_ ](on|off)\b/i;
  return pragma.exec(comment)?.[1].toLowerCase() as 'on' | 'off' | undefined;
}

const pslStart = String.raw`(?:[\w$]+\s*:\s*)?(?:assert|assume|assume_guarantee|cover|restrict|restrict_guarantee|fairness|strong|property|sequence|endpoint|default|vunit)\b`;
/** Documentation tools also open comments with `/*@`, and prose may start with "psl". */
const annotationOpening = /\/\*@(?=(?:\s|\/\/[^\r\n]*[\r\n])*annotate\b|(?:[^*]|\*(?!\/)){0,4000}?\bendannotate\b)/y;
const pslOpening = new RegExp(String.raw`/[/*][ \t]*(?:psl\b|PSL(?=\s+${pslStart}))`, 'y');
const nextLineComment = /[ \t]*(?:\r\n?|\n)[ \t]*\/\/(?:[ \t]*psl\b)?/y;

interface Found {
  readonly kind: SpecialComment['kind'];
  readonly content: MappedText;
  /** Later than the end of the first comment when a PSL directive goes on over further `//` lines. */
  readonly end: number;
}

/** The annotation or PSL directive in the comment from `start` to `end`, without its markers. */
export function specialCommentAt(input: MappedText, start: number, end: number): Found | undefined {
  const { text } = input;
  const annotationStart = matchEnd(annotationOpening, text, start);
  const contentStart = Math.max(annotationStart, matchEnd(pslOpening, text, start));
  if (contentStart < 0) return undefined;
  const kind = annotationStart >= 0 ? 'annotation' : 'psl';
  const content = new MappedTextBuilder(input.spanOf(contentStart, contentStart));
  if (text[start + 1] === '*') {
    content.copy(input, contentStart, text[end - 3] === '@' && end - 3 >= contentStart ? end - 3 : end - 2);
    return { kind, content: content.build(), end };
  }
  let lineStart = contentStart;
  let lineEnd = end;
  let openBraces = 0;
  for (;;) {
    content.copy(input, lineStart, lineEnd);
    const code = text.slice(lineStart, lineEnd).replace(/\/\/.*/, '');
    openBraces += code.split('{').length - code.split('}').length;
    const next = matchEnd(nextLineComment, text, lineEnd);
    if (next < 0 || (openBraces <= 0 && /;\s*$/.test(code))) return { kind, content: content.build(), end: lineEnd };
    const marker = text.indexOf('//', lineEnd);
    content.copy(input, lineEnd, marker);
    content.blank(input, marker, next);
    lineStart = next;
    lineEnd = matchEnd(/[^\r\n]*/y, text, next);
  }
}
