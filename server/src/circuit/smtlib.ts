import { isNegated, type Literal, literalOf, nodeOf } from './aig.ts';
import { rootsOf } from './simulator.ts';
import type { NamedProblem } from './system.ts';

const PREAMBLE = `; Written by Weft. A State is one cycle, with its inputs and registers.
; A run starts in a state that is initial, goes on by step, and is assumed throughout.
; A safety goal fails in a state that is |bad NAME|.
; A liveness goal fails on a run that is |stuck NAME| from some state on, and each |fair N NAME| infinitely often.
(set-logic QF_UF)
(declare-sort State 0)`;

function conjunction(terms: readonly string[]): string {
  return terms.length < 2 ? (terms[0] ?? 'true') : `(and\n  ${terms.join('\n  ')})`;
}

/** SMT-LIB 2 definitions, to which the reader adds queries. */
export function writeSmtLib({ system, questions, nameOf }: NamedProblem): string {
  const { aig } = system;
  const taken = new Set<string>();
  const symbol = (name: string): string => {
    let unique = name.replace(/[|\\\r\n]/g, '_');
    while (taken.has(unique)) unique += "'";
    taken.add(unique);
    return `|${unique}|`;
  };
  const symbols = new Map<number, string>();
  const term = (literal: Literal, state = 's'): string => {
    if (nodeOf(literal) === 0) return isNegated(literal) ? 'true' : 'false';
    const positive = `(${symbols.get(nodeOf(literal))} ${state})`;
    return isNegated(literal) ? `(not ${positive})` : positive;
  };
  const lines = [PREAMBLE];
  const define = (name: string, body: string): void => {
    lines.push(`(define-fun ${name} ((s State)) Bool ${body})`);
  };

  const roots = new Set([...system.constraints, ...questions.flatMap(({ question }) => rootsOf(system, question))]);
  const cone = aig.cone(roots, 'sequential');
  for (const node of cone) {
    const kind = aig.isInput(node) ? 'input' : 'register';
    const name = aig.isAnd(node) ? `g${node}` : symbol(`${kind} ${nameOf(node) ?? node}`);
    symbols.set(node, name);
    if (aig.isAnd(node)) define(name, `(and ${term(aig.left(node))} ${term(aig.right(node))})`);
    else lines.push(`(declare-fun ${name} (State) Bool)`);
  }
  const latches = cone.filter((node) => aig.isLatch(node));
  const fixed = latches.filter((node) => aig.initial(node) !== 'any');
  define('initial', conjunction(fixed.map((node) => term(literalOf(node) ^ Number(aig.initial(node) === 0)))));
  define('assumed', conjunction(system.constraints.map((literal) => term(literal))));
  const relate = (name: string, value: (node: number) => Literal): void => {
    const equations = latches.map((node) => `(= ${term(literalOf(node), 't')} ${term(value(node))})`);
    lines.push(`(define-fun ${name} ((s State) (t State)) Bool ${conjunction(equations)})`);
  };
  relate('step', (node) => aig.next(node));
  relate('same-registers', literalOf);
  for (const { name, question } of questions) {
    if (question.kind === 'safety') define(symbol(`bad ${name}`), term(question.bad));
    else {
      define(symbol(`stuck ${name}`), term(question.stuck));
      for (const [index, literal] of question.fairness.entries())
        define(symbol(`fair ${index} ${name}`), term(literal));
    }
  }
  return `${lines.join('\n')}\n`;
}
