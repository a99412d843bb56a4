import type { Span } from '../base/source.ts';
import type { Expression, FillLiteral, NumberLiteral } from './ast/index.ts';
import { InvalidText } from './token-stream.ts';

const bases = { b: 2, o: 8, d: 10, h: 16 } as const;
const legalDigits = { 2: /^[01xz]+$/, 8: /^[0-7xz]+$/, 10: /^(?:\d+|[xz])$/, 16: /^[\da-fxz]+$/ } as const;

export function decimalLiteral(digits: string, span: Span): NumberLiteral {
  return { kind: 'number', size: undefined, isSigned: true, isBased: false, base: 10, digits, span };
}

export function numberLiteral(written: string, span: Span): Expression {
  if (/^\d+$/.test(written)) return decimalLiteral(written, span);
  const lower = written.toLowerCase();
  const text = /[\s_?]/.test(lower) ? lower.replace(/[\s_]/g, '').replaceAll('?', 'z') : lower;
  const based = /^(\d*)'(s?)([bodh])(.*)$/.exec(text);
  if (based) {
    const { 1: size, 2: sign, 3: letter, 4: digits } = based;
    const base = bases[letter as keyof typeof bases];
    if (!legalDigits[base].test(digits)) throw new InvalidText(`\`${written}\` is no number in base ${base}.`, span);
    if (size && Number(size) === 0) throw new InvalidText('A number cannot have a size of 0 bits.', span);
    return {
      kind: 'number',
      size: size ? Number(size) : undefined,
      isSigned: sign === 's',
      isBased: true,
      base,
      digits,
      span,
    };
  }
  if (text.startsWith("'")) return { kind: 'fill', bit: text[1] as FillLiteral['bit'], span };
  if (/^\d+$/.test(text)) return decimalLiteral(text, span);
  return { kind: 'real', value: Number.parseFloat(text), unit: /[munpf]?s$/.exec(text)?.[0], span };
}

const escapes: Readonly<Record<string, string>> = {
  n: '\n',
  t: '\t',
  v: '\v',
  f: '\f',
  a: '\x07',
  '\n': '',
  '\r\n': '',
};

export function stringValue(written: string): string {
  const quotes = written.startsWith('"""') ? 3 : 1;
  return written.slice(quotes, -quotes).replace(/\\([0-7]{1,3}|x[\da-fA-F]{1,2}|\r\n|[\s\S])/g, (_, code: string) => {
    if (/^[0-7]/.test(code)) return String.fromCharCode(Number.parseInt(code, 8) & 0xff);
    if (/^x./.test(code)) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
    return escapes[code] ?? code;
  });
}
