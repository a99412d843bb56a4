import type { StateFormula } from '../../circuit/temporal.ts';
import { quantified, stateNot, stateOr, stateUntil } from '../../circuit/temporal-operators.ts';
import { decimalLiteral } from '../../syntax/literals.ts';
import { substitute, UnsupportedProperty } from '../../syntax/temporal/expansion.ts';
import type { Branching, Temporal } from '../../syntax/temporal/tree.ts';
import { ParseError } from '../../syntax/token-stream.ts';
import { countOf, type Values } from './translate.ts';

const MOST_INSTANCES = 20_000;

/** Under how many negations a place stands, counted from the binder of each variable. `<->` counts both ways. */
type Polarities = ReadonlyMap<string, 'even' | 'odd' | 'both'>;

function mapped(polarities: Polarities, change: 'negate' | 'mix'): Polarities {
  const negated = { even: 'odd', odd: 'even', both: 'both' } as const;
  return new Map(Array.from(polarities, ([name, polarity]) => [name, change === 'mix' ? 'both' : negated[polarity]]));
}

/** Balanced, so that a large schema makes no deep tree. */
function conjunction<Atom>(parts: readonly StateFormula<Atom>[]): StateFormula<Atom> {
  if (parts.length === 1) return parts[0];
  const half = parts.length >> 1;
  return { kind: 'and', left: conjunction(parts.slice(0, half)), right: conjunction(parts.slice(half)) };
}

export function translateBranching<Atom>(whole: Branching, values: Values<Atom>): StateFormula<Atom> {
  let instances = 0;
  const translate = (
    formula: Branching,
    polarities: Polarities,
    indices: Map<string, Temporal>,
  ): StateFormula<Atom> => {
    const part = (operand: Branching, around = polarities): StateFormula<Atom> => translate(operand, around, indices);
    switch (formula.kind) {
      case 'expression':
        return { kind: 'atom', atom: values.truth(substitute(formula.expression, indices)) };
      case 'variable':
        if (polarities.get(formula.name) === 'even') return { kind: 'variable', name: formula.name };
        throw new ParseError(`\`${formula.name}\` stands under a negation, so it has no fixed point.`, formula.span);
      case 'not':
        return stateNot(part(formula.operand, mapped(polarities, 'negate')));
      case '&&':
        return conjunction([part(formula.left), part(formula.right)]);
      case '||':
        return stateOr(part(formula.left), part(formula.right));
      case '->':
        return stateOr(stateNot(part(formula.left, mapped(polarities, 'negate'))), part(formula.right));
      case '<->': {
        const [left, right] = [formula.left, formula.right].map((side) => part(side, mapped(polarities, 'mix')));
        return conjunction([stateOr(stateNot(left), right), stateOr(left, stateNot(right))]);
      }
      case 'path':
        return quantified(formula.operator, part(formula.operand));
      case 'until':
        return stateUntil(formula.paths, part(formula.left), part(formula.right), formula.strong);
      case 'mu':
      case 'nu': {
        const body = part(formula.operand, new Map([...polarities, [formula.name, 'even']]));
        return { kind: formula.kind === 'mu' ? 'least' : 'greatest', name: formula.name, body };
      }
      case 'forall':
      case 'exists': {
        const { name, span } = formula;
        const { least, most } = countOf(values, substitute(formula.range, indices));
        instances += most - least + 1;
        if (instances > MOST_INSTANCES)
          throw new UnsupportedProperty(`schema of over ${MOST_INSTANCES} instances`, span);
        const parts = Array.from({ length: most - least + 1 }, (_, offset) => {
          const index: Temporal = {
            kind: 'expression',
            expression: decimalLiteral(String(least + offset), span),
            span,
          };
          return translate(formula.operand, polarities, new Map([...indices, [name, index]]));
        });
        return formula.kind === 'forall' ? conjunction(parts) : stateNot(conjunction(parts.map(stateNot)));
      }
    }
  };
  return translate(whole, new Map(), new Map());
}
