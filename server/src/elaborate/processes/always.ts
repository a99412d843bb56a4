import type * as ast from '../../syntax/ast/index.ts';
import { analyse } from '../expressions/analyse.ts';
import { condition, integral, selfValue } from '../expressions/operand.ts';
import { targetOf } from '../expressions/targets.ts';
import { isConnectable } from '../hierarchy/connections.ts';
import { unsupported } from '../problems.ts';
import type { Scope } from '../scope.ts';
import { nodesIn, spellingOf, unwrapped } from '../syntax-search.ts';
import { constant, high, low } from '../values/constants.ts';
import { both, mux, not } from '../values/operations.ts';
import { isOne, isZero, slice, type Term } from '../values/terms.ts';
import type { Cell, PendingClock } from '../values/variables.ts';
import { store } from './assignments.ts';
import { Execution } from './execution.ts';
import { runProcess } from './initial.ts';
import { overlay, overwriteAll, type Pieces, valueBetween } from './pieces.ts';

/** Reads `q = q` as no assignment. `held` is the bits of the target that the value goes to. */
function withoutHolding(value: Term, held: Term): { readonly enable: Term; readonly value: Term } {
  const [whole, offset] = value.op === 'slice' ? [value.operands[0], value.detail] : [value, 0];
  const [own, ownOffset] = held.op === 'slice' ? [held.operands[0], held.detail] : [held, 0];
  if (whole === own && offset === ownOffset) return { enable: low, value: constant(value.width, 0n) };
  if (whole.op !== 'mux') return { enable: high, value };
  const [test, ...arms] = whole.operands;
  const [taken, skipped] = arms.map((arm) => withoutHolding(slice(arm, offset, value.width), held));
  if (isOne(taken.enable) && isOne(skipped.enable)) return { enable: high, value };
  const enable = mux(test, taken.enable, skipped.enable);
  if (isZero(taken.enable) || isZero(skipped.enable))
    return { enable, value: (isZero(taken.enable) ? skipped : taken).value };
  return { enable, value: mux(test, taken.value, skipped.value) };
}

function elaborateCombinational(scope: Scope, body: ast.Statement, intended: boolean): void {
  for (const [cell, pieces] of runProcess(scope, new Execution('combinational'), body).results()) {
    for (const { from, to, written } of pieces) {
      const { span, missing = { span, message: 'this does not always run' } } = written;
      const given = valueBetween(written, from, to);
      const own = intended ? withoutHolding(given, slice(cell.term, from, to - from)) : { enable: high, value: given };
      const enable = both(written.enable, own.enable);
      const bits = { offset: from, value: own.value, span };
      cell.drivers.push(
        isOne(enable) ? { kind: 'assign', ...bits } : { kind: 'latch', ...bits, enable, intended, missing },
      );
    }
  }
}

/** An edge is that of the least significant bit. */
export function edgeSignal(scope: Scope, expression: ast.Expression): Term {
  return slice(selfValue(integral(analyse({ scope }, expression), expression.span)), 0, 1);
}

/** Yosys has two ways to name the clock of the model's own steps. */
export function isGlobalClock(scope: Scope, expression: ast.Expression): boolean {
  const name = expression.kind === 'call' ? expression.callee : expression;
  if (name.kind !== 'name') return false;
  if (name.name === '$global_clock') return true;
  const binding = scope.lookup(name.name, name.span);
  return binding?.kind === 'variable' && binding.variable.options.isGlobalClock === true;
}

function mentions(node: ast.Statement | ast.Expression, event: ast.EventTerm): boolean {
  const { expression } = event;
  const spelling = spellingOf(expression);
  return nodesIn(node).some((each) => each.kind === expression.kind && spellingOf(each) === spelling);
}

/** The conditions of the `if … else if` chain that is the whole body. */
function leadingConditions(body: ast.Statement): ast.Expression[] {
  const conditions: ast.Expression[] = [];
  for (
    let inner: ast.Statement | undefined = unwrapped(body);
    inner?.kind === 'if';
    inner = inner.whenFalse && unwrapped(inner.whenFalse)
  ) {
    conditions.push(inner.condition);
  }
  return conditions;
}

/** Of several edges, the clock is the one that the body does not test. */
function clockEvent(events: readonly ast.EventTerm[], body: ast.Statement): ast.EventTerm {
  if (events.length === 1) return events[0];
  const tests = leadingConditions(body).slice(0, events.length - 1);
  const untested = events.filter((event) => !tests.some((test) => mentions(test, event)));
  const candidates = untested.length === 1 ? untested : untested.filter((event) => !mentions(body, event));
  if (candidates.length === 1) return candidates[0];
  throw unsupported(events[0].span, 'a process with several edges, unless it tests all but one as resets');
}

/**
 * Runs the body with the reset taken as asserted. What it then assigns is the asynchronous value.
 * Where the reset is tested last (`q <= d; if (reset) q <= 0;`), only what stands under the test counts.
 */
function resetValues(scope: Scope, event: ast.EventTerm, body: ast.Statement): Map<Cell, Pieces> {
  if (event.condition) throw unsupported(event.span, '`iff` on an asynchronous reset');
  if (!isConnectable(scope, event.expression))
    throw unsupported(event.span, 'an asynchronous reset that is no plain signal');
  const probe = new Execution('reset');
  const target = targetOf({ scope }, event.expression);
  store(probe, target, constant(target.type.width, event.edge === 'posedge' ? 1n : 0n), true);
  const assumed = probe.results();
  const signal = edgeSignal(scope, event.expression);
  const active = event.edge === 'posedge' ? signal : not(signal);
  const isLeading = leadingConditions(body).some((test) => mentions(test, event));
  const values = new Map<Cell, Pieces>();
  for (const [cell, pieces] of runProcess(scope, probe, body).results()) {
    const kept = pieces
      .filter(({ written }) => !assumed.get(cell)?.some((piece) => piece.written === written))
      .filter(({ written }) => isLeading || isUnderTest(body, event, written.span))
      .map((piece) => ({ ...piece, written: { ...piece.written, enable: both(active, piece.written.enable) } }));
    if (kept.length > 0) values.set(cell, kept);
  }
  return values;
}

/** Whether a statement that tests the reset, or is given it, holds this assignment. */
function isUnderTest(body: ast.Statement, event: ast.EventTerm, { file, start }: ast.Located['span']): boolean {
  const holders = nodesIn(body).filter(
    (node) => node.span.file === file && node.span.start <= start && start < node.span.end,
  );
  // An assignment in a task lies outside the body, and is taken to belong to the reset.
  if (holders.length === 0) return true;
  return holders.some((node) => {
    const test =
      node.kind === 'if'
        ? node.condition
        : node.kind === 'case'
          ? node.subject
          : node.kind === 'assign'
            ? node.value
            : undefined;
    return test !== undefined && mentions(test, event);
  });
}

function elaborateClocked(scope: Scope, events: readonly ast.EventTerm[], body: ast.Statement): void {
  const event = clockEvent(events, body);
  const { expression, edge } = event;
  const clock: PendingClock | undefined = isGlobalClock(scope, expression)
    ? undefined
    : { term: edgeSignal(scope, expression), edge: edge === 'negedge' ? 'negedge' : 'posedge' };
  const run = new Execution('clocked', clock);
  const resets = new Map<Cell, Pieces>();
  for (const each of events.filter((other) => other !== event).reverse()) {
    for (const [cell, pieces] of resetValues(scope, each, body)) {
      resets.set(cell, overwriteAll(resets.get(cell) ?? [], pieces));
      if (cell.variable.isArray) run.resetArrays.add(cell.variable);
    }
  }
  const place = { span: event.span, message: '`iff` holds the process back' };
  run.choose([
    {
      condition: event.condition ? condition({ scope }, event.condition) : high,
      place,
      run: () => runProcess(scope, run, body),
    },
    { condition: high, place, run: () => {} },
  ]);
  const results = run.results();
  for (const cell of new Set([...results.keys(), ...resets.keys()])) {
    overlay(results.get(cell) ?? [], resets.get(cell) ?? [], (from, to, next, reset) => {
      const written = next ?? reset;
      if (!written) return;
      cell.drivers.push({
        kind: 'register',
        offset: from,
        value: valueBetween(written, from, to),
        enable: next ? next.enable : low,
        clock,
        reset: reset && { active: reset.enable, value: valueBetween(reset, from, to) },
        span: written.span,
      });
    });
  }
  for (const isBlocking of [true, false]) {
    for (const each of run.arrayWrites) if (each.isBlocking === isBlocking) each.variable.writes.push(each.write);
  }
}

/** Splits off the event control, which may also be the first statement of a block. */
function splitControl(body: ast.Statement): { control?: ast.TimingControl; rest: ast.Statement } {
  if (body.kind === 'timed') return { control: body.control, rest: body.body };
  const [first, ...others] = body.kind === 'block' ? body.statements : [];
  if (body.kind !== 'block' || first?.kind !== 'timed') return { rest: body };
  return { control: first.control, rest: { ...body, statements: [first.body, ...others] } };
}

/** A sensitivity list without edges is taken as complete, as in synthesis. */
export function elaborateAlways(scope: Scope, process: ast.Process): void {
  const { control, rest } = splitControl(process.body);
  const isLatch = process.keyword === 'always_latch';
  if (!control) {
    const waits = nodesIn(rest).find((node) => node.kind === 'delay' || node.kind === 'events' || node.kind === 'wait');
    if (waits && process.keyword === 'always') throw unsupported(waits.span, 'a process that no event control starts');
    elaborateCombinational(scope, rest, isLatch);
  } else if (control.kind === 'any-change') elaborateCombinational(scope, rest, isLatch);
  else if (control.kind !== 'events') throw unsupported(control.span, 'a process that no event control starts');
  else {
    const { events } = control;
    const isEdge = (event: ast.EventTerm): boolean =>
      event.edge === 'posedge' || event.edge === 'negedge' || isGlobalClock(scope, event.expression);
    if (events.every(isEdge)) elaborateClocked(scope, events, rest);
    else if (events.some((event) => event.edge || event.condition))
      throw unsupported(control.span, 'both edges of a signal, or edges mixed with levels');
    else {
      for (const event of events) analyse({ scope }, event.expression);
      elaborateCombinational(scope, rest, isLatch);
    }
  }
}
