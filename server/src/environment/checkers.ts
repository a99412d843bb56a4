// Declared buses below the top, where both sides are the design's, and the mistakes in what any module declares.
import { remember } from '../base/collections.ts';
import { type Diagnostic, diagnostic } from '../base/diagnostic.ts';
import type { Annotated, Design, Module } from '../circuit/netlist.ts';
import { attach, Closure } from './attach.ts';
import { wireOf } from './buses/bus.ts';
import { clockOfDeclared, declaredIn } from './buses/declared.ts';
import { SharedSignals } from './lane-sharing.ts';
import { Logic, withModules } from './logic.ts';
import { probeOf } from './probe.ts';

const checked: WeakMap<Module, Module> = new WeakMap();

export const hasCheckers = ({ annotations }: Module): boolean => annotations.some(({ kind }) => kind === 'checker');

function withOwnCheckers(module: Module): Module {
  const logic = new Logic(module);
  const closure = new Closure(logic);
  for (const bus of declaredIn(module).buses) {
    attach(closure, bus, {
      logic,
      clock: clockOfDeclared(logic, bus),
      hasIdleSteps: false,
      reset: bus.reset && logic.nonZero(wireOf(logic, bus.reset)),
      resetInputs: [],
      creditInputs: [],
      isResetPrompt: true,
      quietCycles: 0,
      agents: new Set(),
      infers: false,
      detail: 'exact',
      watchedId: (width) => logic.choice(width, 'anyconst'),
      shared: new SharedSignals(logic, []),
      guess: () => false,
      isStarved: logic.low,
      isPressed: logic.low,
    });
  }
  return logic.finish({ assertions: [...module.assertions, ...closure.assertions] });
}

/** The design with the rules of its inner checkers among the assertions. */
export function withInnerCheckers(design: Design): Design {
  const inner = design.modules.filter((module) => module !== design.top && hasCheckers(module));
  return withModules(
    design,
    new Map(inner.map((module) => [module, remember(checked, module, () => withOwnCheckers(module))])),
  );
}

/** Fairness on an output of the design would rule out its own deadlock. */
function drivenByDesign(top: Module, value: Annotated, what: string): Diagnostic[] {
  const named = top.nodes[value.node];
  const node = named.op === 'slice' ? top.nodes[named.operand] : named;
  if (
    node.op !== 'signal' ||
    !top.ports.some(({ signal, direction }) => signal === node.signal && direction === 'output')
  )
    return [];
  const probe = probeOf(top);
  const literal = probe.bit(probe.top, value.node);
  const origin = probe.origin(literal >> 1)?.kind;
  if (literal === 1 || origin === 'input' || origin === 'choice' || origin === 'blackbox') return [];
  const message = `\`${value.text}\` is an output of \`${top.name}\`, and ${what} has to come from the environment.`;
  return [diagnostic('bad-annotation', value.span, message)];
}

/** What elaboration cannot see to be wrong in the annotations. */
export function annotationMistakes({ modules, top }: Design): Diagnostic[] {
  const blocks = top.annotations.filter((each) => each.kind === 'environment');
  return [
    ...modules.filter(hasCheckers).flatMap((module) => declaredIn(module).diagnostics),
    ...blocks.flatMap(({ sources }) =>
      sources.flatMap(({ valid }) => drivenByDesign(top, valid, 'the valid of a source')),
    ),
    ...blocks.flatMap(({ sinks }) => sinks.flatMap(({ ready }) => drivenByDesign(top, ready, 'the ready of a sink'))),
  ];
}
