import type { Span } from '../../base/source.ts';
import { matchEnd, stringPattern } from '../lexer.ts';
import { ParseError } from '../token-stream.ts';
import { MappedText, MappedTextBuilder } from './mapped-text.ts';

export interface MacroParameter {
  readonly name: string;
  readonly fallback?: string;
}

export interface Macro {
  readonly name: string;
  /** Of its name. Undefined for one from an option or a setting. */
  readonly span?: Span;
  readonly parameters?: readonly MacroParameter[];
  /** Line comments and the backslashes that continue lines are blanked out. */
  readonly body: string;
  readonly bodyOffset: number;
}

/** Offsets into the text being scanned. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export function predefinedMacro(name: string, body: string): Macro {
  return { name, body, bodyOffset: 0 };
}

const commentPattern = String.raw`//[^\r\n]*|/\*[\s\S]*?\*/`;
const argumentPiece = new RegExp(`\`\\\\\`"|\`"|${stringPattern}|${commentPattern}|\\\\\\S+|[()[\\]{},]`, 'g');

/** The ranges between the commas of the bracket that opens at `open`, and the offset after it. */
export function splitArguments(input: MappedText, open: number): { ranges: Range[]; end: number } {
  const ranges: Range[] = [];
  let depth = 0;
  let start = open + 1;
  argumentPiece.lastIndex = open;
  for (let match = argumentPiece.exec(input.text); match; match = argumentPiece.exec(input.text)) {
    const piece = match[0];
    if (piece === '(' || piece === '[' || piece === '{') depth++;
    else if (piece === ')' || piece === ']' || piece === '}') depth--;
    if (depth > 1 || (depth === 1 && piece !== ',')) continue;
    const written = input.text.slice(start, match.index);
    const from = start + written.length - written.trimStart().length;
    // A line comment or an escaped name needs the white space that ends it.
    const keepsEnd = /\/\/[^\r\n]*$|\\\S+$/.test(written.trimEnd());
    ranges.push({ start: from, end: keepsEnd ? match.index : from + written.trim().length });
    start = match.index + 1;
    if (depth === 0) return { ranges, end: start };
  }
  throw new ParseError("The `(` of this macro's arguments is never closed.", input.spanOf(open, open + 1));
}

const definitionPiece = new RegExp(
  `\\\\[ \\t]*(?:\\r\\n?|\\n)|[\\r\\n]|\`\\\\\`"|\`"(?:[^\\r\\n\`]|\`(?!"))*\`"|${stringPattern}|${commentPattern}`,
  'g',
);

/** The rest of the line and of the lines that continue it, at its original length. */
function logicalLine(text: string, start: number): string {
  let line = '';
  let copied = start;
  definitionPiece.lastIndex = start;
  for (let match = definitionPiece.exec(text); match; match = definitionPiece.exec(text)) {
    const piece = match[0];
    if (piece === '\r' || piece === '\n') return line + text.slice(copied, match.index);
    if (piece[0] !== '\\' && !piece.startsWith('//')) continue;
    if (piece[0] === '/' && piece.endsWith('\\')) definitionPiece.lastIndex--;
    line += text.slice(copied, match.index);
    copied = definitionPiece.lastIndex;
    line += text.slice(match.index, copied).replace(/[^\r\n]/g, ' ');
  }
  return line + text.slice(copied);
}

/** Reads what follows the name in a `` `define ``. */
export function readDefinition(input: MappedText, name: Range): { macro: Macro; end: number } {
  const span = input.spellingOf(name.start, name.end) ?? input.spanOf(name.start, name.end);
  const line = MappedText.at(span.file, span.end, logicalLine(input.text, name.end));
  const list = line.text.startsWith('(') ? splitArguments(line, 0) : undefined;
  const parameters = list?.ranges
    .filter(({ start, end }) => list.ranges.length > 1 || start < end)
    .map(({ start, end }): MacroParameter => {
      const match = /^([A-Za-z_][\w$]*)\s*(?:=\s*([\s\S]*))?$/.exec(
        line.text
          .slice(start, end)
          .replace(/\/\*.*?\*\//gs, '')
          .trim(),
      );
      if (!match) throw new ParseError('Expected the name of a macro argument.', line.spanOf(start, end));
      return { name: match[1], fallback: match[2] };
    });
  const bodyStart = matchEnd(/\s*/y, line.text, list?.end ?? 0);
  const trimmed = line.text.slice(bodyStart).trimEnd();
  const body = /\\\S+$/.test(trimmed) && !trimmed.endsWith('"') ? `${trimmed} ` : trimmed;
  const macro = {
    name: input.text.slice(name.start, name.end),
    span,
    parameters,
    body,
    bodyOffset: span.end + bodyStart,
  };
  return { macro, end: name.end + line.text.length };
}

const bodyPiece = new RegExp(`\`\`|\`\\\\\`"|\`"|${stringPattern}|\`?[A-Za-z_$][\\w$]*|\\d\\w*`, 'g');

export interface MacroCall {
  readonly macro: Macro;
  readonly use: Span;
  readonly input: MappedText;
  readonly arguments: readonly Range[];
}

/** The body with its arguments put in, ready to be scanned for further macros. */
export function substitute(call: MacroCall, isDefined: (name: string) => boolean): MappedText {
  const { macro, use, input } = call;
  const body = MappedText.at(macro.span?.file ?? '', macro.bodyOffset, macro.body, use);
  const parameters = macro.parameters ?? [];

  if (parameters.length === 0 && !macro.body.includes('``')) return body;
  const output = new MappedTextBuilder(use);
  let copied = 0;
  let previous = '';
  for (const { 0: piece, index } of macro.body.matchAll(bodyPiece)) {
    const name = piece.replace(/^`/, '');
    const position = parameters.findIndex((parameter) => parameter.name === name);
    // In `A``b the scanner must still see where the name of the macro A ends.
    const isJoin = piece === '``' && !(/^`\w/.test(previous) && isDefined(previous.slice(1)));
    previous = piece;
    if (position < 0 && !isJoin) continue;
    output.copy(body, copied, isJoin ? index : index + piece.length - name.length);
    copied = index + piece.length;
    if (isJoin) continue;
    const given = call.arguments[position];
    if (given && given.start < given.end) output.copy(input, given.start, given.end);
    else output.invent(parameters[position].fallback ?? '', use);
  }
  output.copy(body, copied, macro.body.length);
  return output.build();
}

/** What is wrong with the number of arguments, if anything. */
export function argumentFault({ name, parameters = [] }: Macro, given: readonly Range[]): string | undefined {
  const count = given.length === 1 && given[0].start === given[0].end && parameters.length === 0 ? 0 : given.length;
  if (count <= parameters.length && parameters.slice(count).every(({ fallback }) => fallback !== undefined))
    return undefined;
  return `The macro \`${name}\` takes the arguments (${parameters.map((each) => each.name).join(', ')}), but is given ${count}.`;
}
