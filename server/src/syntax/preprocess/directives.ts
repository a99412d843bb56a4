import type { Span } from '../../base/source.ts';
import { words } from '../keywords.ts';
import { matchEnd } from '../lexer.ts';
import type { Range } from './macros.ts';
import type { MappedText } from './mapped-text.ts';

interface ArgumentRule {
  readonly pattern: RegExp;
  readonly expected: string;
}

const restOfLine = /[^\r\n]*/y;
const time = String.raw`(10{0,2})\s*([munpf]?s)`;
const anyLine: ArgumentRule = { pattern: restOfLine, expected: '' };
const nothing: ArgumentRule = { pattern: /(?:)/y, expected: '' };

/** Directives that say nothing about behaviour, and the text that belongs to each. */
const ignoredDirectives: ReadonlyMap<string, ArgumentRule> = new Map([
  [
    'timescale',
    {
      pattern: new RegExp(String.raw`\s*(?:${time}|\`\w+)(?:\s*/\s*(?:${time}|\`\w+)|(?<=\`\w+))`, 'y'),
      expected: 'a unit and a precision, as in `1ns / 1ps`',
    },
  ],
  [
    'line',
    {
      pattern: /[ \t]+\d+[ \t]+"[^\r\n]*"[ \t]+[012]\b/y,
      expected: 'a line number, a file name in quotes, and 0, 1 or 2',
    },
  ],
  ['pragma', { pattern: /[ \t]+\w[^\r\n]*/y, expected: 'a name' }],
  // Weft reads an unconnected input as any value, which covers the pulled one.
  ['unconnected_drive', { pattern: /[ \t]+pull[01]\b/y, expected: '`pull0` or `pull1`' }],
  ...[...words('begin_keywords default_decay_time default_trireg_strength uselib')].map(
    (name) => [name, anyLine] as const,
  ),
  ...[
    ...words(`celldefine endcelldefine end_keywords nounconnected_drive delay_mode_distributed delay_mode_path
      delay_mode_unit delay_mode_zero accelerate noaccelerate protect endprotect suppress_faults nosuppress_faults
      enable_portfaults disable_portfaults expand_vectornets noexpand_vectornets autoexpand_vectornets`),
  ].map((name) => [name, nothing] as const),
]);

export const conditionDirectives = words('ifdef ifndef elsif else endif');
export const directiveNames: ReadonlySet<string> = new Set([
  ...conditionDirectives,
  ...ignoredDirectives.keys(),
  ...words('define undef undefineall include default_nettype resetall protected __FILE__ __LINE__'),
]);

/** To the end of the file, if nothing closes it. */
export const encryptedText =
  /`(?:pragma\s+protect\s+begin_protected|protected)\b[\s\S]*?(?:`pragma\s+protect\s+end_protected|`endprotected|$)/y;

function powerOfTen(digits: string, unit: string): number {
  return digits.length - 1 - 3 * ['s', 'ms', 'us', 'ns', 'ps', 'fs'].indexOf(unit);
}

/** Where such a directive's text ends. Undefined for any other directive. */
export function ignoredDirectiveEnd(
  input: MappedText,
  name: string,
  { start, end }: Range,
  report: (span: Span, message: string) => void,
): number | undefined {
  const rule = ignoredDirectives.get(name);
  if (!rule) return undefined;
  rule.pattern.lastIndex = end;
  const match = rule.pattern.exec(input.text);
  if (!match) report(input.spanOf(start, end), `Expected ${rule.expected} after this directive.`);
  else if (match[1] && match[3] && powerOfTen(match[1], match[2]) < powerOfTen(match[3], match[4])) {
    report(input.spanOf(start, end), 'The precision cannot be coarser than the unit.');
  }
  return match ? end + match[0].length : matchEnd(restOfLine, input.text, end);
}

/** Simulators bring UVM with them, so a workspace seldom has it. */
export const isUvmHeader = (path: string): boolean => path === 'uvm_macros.svh';

/** IEEE 1800 section 40.3.1. */
const coverageMacros: ReadonlyMap<string, string> = new Map(
  Object.entries({
    START: 0,
    STOP: 1,
    RESET: 2,
    CHECK: 3,
    MODULE: 10,
    HIER: 11,
    ASSERTION: 20,
    FSM_STATE: 21,
    STATEMENT: 22,
    TOGGLE: 23,
    OVERFLOW: -2,
    ERROR: -1,
    NOCOV: 0,
    OK: 1,
    PARTIAL: 2,
  }).map(([name, value]) => [`SV_COV_${name}`, String(value)]),
);

/** Text for an undefined macro that simulators define. UVM's are statements and class items that drive no signal. */
export function standInMacro(name: string): string | undefined {
  return name.startsWith('uvm_') ? ';' : coverageMacros.get(name);
}
