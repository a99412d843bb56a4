import type { Property, Sequence } from '../../circuit/temporal.ts';
import * as operators from '../../circuit/temporal-operators.ts';
import type { Expression } from '../../syntax/ast/index.ts';
import { UnsupportedProperty } from '../../syntax/temporal/expansion.ts';
import type { Range, Temporal } from '../../syntax/temporal/tree.ts';
import { ParseError } from '../../syntax/token-stream.ts';

/** The meaning of the expressions inside a property. */
export interface Values<Atom> {
  truth(expression: Expression): Atom;
  /** A constant, or `Infinity` for `$`. Throws `ParseError` for anything else. */
  integer(expression: Expression): number;
}

export function countOf(values: Values<unknown>, range: Range): operators.Count {
  const least = values.integer(range.least);
  const most = range.most ? values.integer(range.most) : Number.POSITIVE_INFINITY;
  if (least < 0 || !Number.isFinite(least)) throw new ParseError('This must be a number from 0 up.', range.least.span);
  if (most < least) throw new ParseError(`The range ends at ${most}, before it starts.`, range.least.span);
  return { least, most };
}

function isSequence(temporal: Temporal): boolean {
  if (temporal.kind === 'prefix') return temporal.operator === 'first_match';
  if (temporal.kind !== 'infix') return /^(expression|delay|repetition)$/.test(temporal.kind);
  if (temporal.operator === 'and' || temporal.operator === 'or')
    return [temporal.left, temporal.right].every(isSequence);
  return /^(intersect|within|throughout)$/.test(temporal.operator);
}

function mayBeEmpty(sequence: Sequence<unknown>): boolean {
  if (sequence.kind === 'repeat' && sequence.least === 0) return true;
  if ('body' in sequence) return mayBeEmpty(sequence.body);
  if (sequence.kind === 'union') return mayBeEmpty(sequence.left) || mayBeEmpty(sequence.right);
  return 'left' in sequence ? mayBeEmpty(sequence.left) && mayBeEmpty(sequence.right) : sequence.kind === 'empty';
}

/** Translates a property to the core, once its names are expanded and its clock and `disable iff` are taken off. */
export class Translator<Atom> {
  /** `strong` is the strength of a sequence that stands as a property. */
  constructor(
    private readonly values: Values<Atom>,
    private readonly strong: boolean,
  ) {}

  property(temporal: Temporal): Property<Atom> {
    switch (temporal.kind) {
      case 'infix':
        return this.infix(temporal);
      case 'prefix':
        if (temporal.operator === 'not') return operators.negation(this.property(temporal.operand));
        if (temporal.operator === 'first_match') return this.match(temporal);
        if (temporal.operator === 'matched' && !isSequence(temporal.operand)) return this.property(temporal.operand);
        return this.match(temporal.operand, temporal.operator !== 'weak');
      case 'ranged':
        return this.ranged(temporal);
      case 'abort': {
        const { operator } = temporal;
        if (operator === 'disable') throw new UnsupportedProperty('`disable iff` inside a property', temporal.span);
        const [condition, body] = [this.values.truth(temporal.condition), this.property(temporal.operand)];
        const synchronous = operator.startsWith('sync');
        if (operator.endsWith('reject_on')) return operators.reject(condition, body, synchronous);
        return { kind: 'accept', condition, body, synchronous };
      }
      case 'if': {
        const { condition, whenTrue, whenFalse } = temporal;
        const first = whenTrue ? this.property(whenTrue) : operators.holds(this.values.truth(condition));
        return operators.choice(this.values.truth(condition), first, whenFalse && this.property(whenFalse));
      }
      default:
        return this.match(temporal);
    }
  }

  sequence(temporal: Temporal): Sequence<Atom> {
    if (temporal.kind === 'unsupported') throw new UnsupportedProperty(temporal.what, temporal.span);
    if (temporal.kind === 'expression') return operators.cycle(this.atom(temporal));
    if (temporal.kind === 'delay') {
      const left = temporal.left && this.sequence(temporal.left);
      return operators.delay(left, countOf(this.values, temporal.range), this.sequence(temporal.right));
    }
    if (temporal.kind === 'repetition') {
      const count = countOf(this.values, temporal.range);
      if (temporal.operator === '*') return operators.repeat(this.sequence(temporal.operand), count);
      return (temporal.operator === '->' ? operators.goto : operators.occurrences)(this.atom(temporal.operand), count);
    }
    if (temporal.kind === 'prefix' && temporal.operator === 'first_match') {
      return { kind: 'firstMatch', body: this.sequence(temporal.operand) };
    }
    if (temporal.kind === 'infix') {
      const { operator, left, right } = temporal;
      if (operator === 'throughout') return operators.throughout(this.atom(left), this.sequence(right));
      if (operator === 'and') return operators.both(this.sequence(left), this.sequence(right));
      if (operator === 'within') return operators.within(this.sequence(left), this.sequence(right));
      if (operator === 'or' || operator === 'intersect') {
        return { kind: operator === 'or' ? 'union' : operator, left: this.sequence(left), right: this.sequence(right) };
      }
    }
    throw new ParseError('A sequence is needed here, but this is a property.', temporal.span);
  }

  private atom(temporal: Temporal): Atom {
    if (temporal.kind === 'unsupported') throw new UnsupportedProperty(temporal.what, temporal.span);
    if (temporal.kind === 'expression') return this.values.truth(temporal.expression);
    throw new ParseError('An expression is needed here, but this spans cycles.', temporal.span);
  }

  private match(temporal: Temporal, strong = this.strong): Property<Atom> {
    return { kind: 'match', sequence: this.sequence(temporal), strong };
  }

  private infix(temporal: Temporal & { kind: 'infix' }): Property<Atom> {
    const { operator } = temporal;
    if (operator === 'intersect' || operator === 'within' || operator === 'throughout') return this.match(temporal);
    if (operator === '|->' || operator === '|=>' || operator === '#-#' || operator === '#=#') {
      const join = operator.startsWith('|') ? operators.implication : operators.followedBy;
      return join(this.sequence(temporal.left), this.property(temporal.right), operator.includes('-'));
    }
    const [left, right] = [this.property(temporal.left), this.property(temporal.right)];
    if (operator === 'implies') return operators.implies(left, right);
    if (operator === 'iff') return operators.iff(left, right);
    if (operator !== 'and' && operator !== 'or') {
      return operators.until(left, right, operator.startsWith('s_'), operator.endsWith('_with'));
    }
    // Two monitors are smaller than their product, and they differ from it only over empty matches.
    const hasEmptyMatch = [left, right].some((part) => part.kind === 'match' && mayBeEmpty(part.sequence));
    return hasEmptyMatch && isSequence(temporal) ? this.match(temporal) : { kind: operator, left, right };
  }

  private ranged({ operator, range, operand, span }: Temporal & { kind: 'ranged' }): Property<Atom> {
    const body = this.property(operand);
    const count = range && countOf(this.values, range);
    const strong = operator.startsWith('s_');
    if (operator.endsWith('nexttime')) {
      if (count && count.least !== count.most) throw new ParseError(`\`${operator}\` takes one number.`, span);
      return operators.next(body, count?.least ?? 1, strong);
    }
    if ((operator === 's_always' || operator === 'eventually') && !Number.isFinite(count?.most)) {
      throw new ParseError(`\`${operator}\` needs a bounded range, such as [1:4].`, span);
    }
    return (operator.endsWith('always') ? operators.always : operators.eventually)(body, count, strong);
  }
}
