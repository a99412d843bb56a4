import type * as ast from '../../syntax/ast/index.ts';
import { checkLimit, invalid } from '../problems.ts';
import { allX, allZ, bitLength, type ConstantTerm, constant, fromText } from '../values/constants.ts';
import { resize } from '../values/terms.ts';
import { integerType, logicType, vector } from '../values/types.ts';
import { isSmallDecimal, type Operand, realOperand, simple } from './operand.ts';

export type Literal = ast.NumberLiteral | ast.FillLiteral | ast.RealLiteral | ast.StringLiteral;

const bases = {
  2: { prefix: '0b', bits: 1, full: '1', pattern: /^[01xz]+$/ },
  8: { prefix: '0o', bits: 3, full: '7', pattern: /^[0-7xz]+$/ },
  16: { prefix: '0x', bits: 4, full: 'f', pattern: /^[0-9a-fxz]+$/ },
} as const;

/** As many bits as the digits spell, or undefined if a digit is not of the base. */
export function parseDigits(digits: string, base: 2 | 8 | 10 | 16): ConstantTerm | undefined {
  if (base === 10) {
    if (digits === 'x' || digits === 'z') return digits === 'x' ? allX(1) : allZ(1);
    return /^\d+$/.test(digits) ? constant(Math.max(1, bitLength(BigInt(digits))), BigInt(digits)) : undefined;
  }
  const { prefix, bits, full, pattern } = bases[base];
  if (!pattern.test(digits)) return undefined;
  const value = BigInt(prefix + digits.replaceAll('x', '0').replaceAll('z', full));
  const unknown = BigInt(prefix + digits.replace(/[^xz]/g, '0').replace(/[xz]/g, full));
  return constant(digits.length * bits, value, unknown);
}

function numberOperand(literal: ast.NumberLiteral): Operand {
  if (isSmallDecimal(literal)) {
    const value = constant(32, Number(literal.digits));
    return simple(integerType, () => value);
  }
  const spelled = parseDigits(literal.digits, literal.base);
  if (!spelled) throw invalid(literal.span, `\`${literal.digits}\` is not a number in base ${literal.base}.`);
  if (literal.size === 0) throw invalid(literal.span, 'A number cannot have no bits.');
  const needed = bitLength(spelled.value | spelled.unknown);
  const width = literal.size ?? Math.max(32, literal.isBased || needed <= 32 ? needed : needed + 1);
  checkLimit('width', width, literal.span);
  const startsUnknown = /^[xz]/.test(literal.digits);
  const value = resize(spelled, width, startsUnknown);
  const fills = startsUnknown && literal.size === undefined;
  return { type: vector(width, literal.isSigned), at: (wanted, signed) => resize(value, wanted, signed || fills) };
}

function makeOperand(literal: Literal): Operand {
  switch (literal.kind) {
    case 'number':
      return numberOperand(literal);
    case 'fill': {
      const value = literal.bit === '1' || literal.bit === 'z' ? -1n : 0n;
      const unknown = literal.bit === 'x' || literal.bit === 'z' ? -1n : 0n;
      return { type: logicType, at: (width) => constant(width, value, unknown) };
    }
    case 'real':
      return realOperand(() => literal.value);
    case 'string': {
      const value = fromText(literal.value);
      return simple(vector(value.width), () => value);
    }
  }
}

const operands = new WeakMap<Literal, Operand>();

export function literalOperand(literal: Literal): Operand {
  let operand = operands.get(literal);
  if (!operand) {
    operand = makeOperand(literal);
    operands.set(literal, operand);
  }
  return operand;
}
