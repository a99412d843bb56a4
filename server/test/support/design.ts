import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Budget } from '../../src/base/budget.ts';
import { buildNetwork } from '../../src/model/abstraction/build-network.ts';
import { exactFacts } from '../../src/model/queue-facts.ts';
import { Session } from '../../src/pipeline/session.ts';
import { workspaceOfTexts } from '../../src/workspace/workspace.ts';

export const examplePath = (path) => fileURLToPath(new URL(`../../../examples/${path}`, import.meta.url));

/** Texts by file name, for paths below `examples/`. */
export function examples(...paths) {
  return Object.fromEntries(paths.map((path) => [basename(path), readFileSync(examplePath(path), 'utf8')]));
}

/** The xMAS primitives, and one file of `examples/fabrics` that uses them. */
export const fabric = (name) => examples('fabrics/xmas.v', `fabrics/${name}.v`);

/** `texts` is one text, or texts by file name. Without `top`, the first module that nothing instantiates is taken. */
export function open(texts, top?, parameters = {}) {
  const session = new Session(workspaceOfTexts(typeof texts === 'string' ? { 'design.sv': texts } : texts));
  const values = Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, `${value}`]));
  return { session, target: { top: top ?? session.tops()[0].top, parameters: values } };
}

/** Throws if the design has an error. */
export function designOf(texts, top?, parameters?) {
  const { session, target } = open(texts, top, parameters);
  const design = session.design(target);
  const error = design.diagnostics.find(({ severity }) => severity === 'error');
  if (error) throw new Error(`${basename(error.span.file)}, offset ${error.span.start}: ${error.message}`);
  return design;
}

/** Takes every queue as exact, without checking its contract. */
export function networkOf(texts, top?, parameters?) {
  const facts = ({ annotation }) => exactFacts(annotation.upperBound ?? Infinity);
  return buildNetwork(designOf(texts, top, parameters), { facts });
}

export function check(texts, top?, parameters?, options = {}) {
  const { session, target } = open(texts, top, parameters);
  return session.check(target, Budget.ofSeconds(120), options);
}

/** `options` are `ProveOptions`, `seconds` and `signal`. */
export function prove(texts, top?, parameters?, { seconds = 120, signal = undefined, ...options } = {}) {
  const { session, target } = open(texts, top, parameters);
  return session.prove(target, options, Budget.ofSeconds(seconds, signal));
}

/** The verdicts of one kind of goal, by name. */
export function verdicts({ goals }, kind = 'liveness') {
  return Object.fromEntries(goals.filter((goal) => goal.kind === kind).map(({ name, verdict }) => [name, verdict]));
}
