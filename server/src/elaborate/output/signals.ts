import type { Driver, Signal } from '../../circuit/netlist.ts';
import type { ModuleBuilder } from '../module-builder.ts';
import { unsupported } from '../problems.ts';
import { overlay, type Pieces, valueBetween } from '../processes/pieces.ts';
import { allX, high, low } from '../values/constants.ts';
import { both, either, equal, mux, not } from '../values/operations.ts';
import { concat, isZero, leaf, slice, type Term } from '../values/terms.ts';
import { layoutOf } from '../values/types.ts';
import type { Cell, PendingDriver } from '../values/variables.ts';
import { emitClock, sameClock, sameTerm } from './arrays.ts';

type PendingRegister = Extract<PendingDriver, { kind: 'register' }>;

const endOf = (driver: PendingDriver): number => driver.offset + driver.value.width;

/** The first driver that shares bits with another, where one of the two holds state. */
function firstClash(sorted: readonly PendingDriver[]): PendingDriver | undefined {
  let [end, stateEnd] = [0, 0];
  return sorted.find((driver) => {
    const holdsState = driver.kind !== 'assign';
    const clashes = driver.offset < (holdsState ? end : stateEnd);
    end = Math.max(end, endOf(driver));
    if (holdsState) stateEnd = Math.max(stateEnd, endOf(driver));
    return clashes;
  });
}

/** Runs of bits that nothing drives. */
export function undrivenRuns(cell: Cell): { offset: number; width: number }[] {
  const runs: { offset: number; width: number }[] = [];
  let end = 0;
  for (const driver of cell.drivers.toSorted((first, second) => first.offset - second.offset)) {
    if (driver.offset > end) runs.push({ offset: end, width: driver.offset - end });
    end = Math.max(end, endOf(driver));
  }
  return end < cell.width ? [...runs, { offset: end, width: cell.width - end }] : runs;
}

function sameTiming(builder: ModuleBuilder, first: PendingRegister, second: PendingRegister): boolean {
  return sameClock(builder, first.clock, second.clock) && sameTerm(builder, first.reset?.active, second.reset?.active);
}

/** Processes on one clock may share a register. If two assign it at one edge, they race, and it gets X. */
function shareRegisters(
  builder: ModuleBuilder,
  cell: Cell,
  drivers: readonly PendingDriver[],
): PendingDriver[] | undefined {
  const [first] = drivers;
  let shared: Pieces = [];
  for (const driver of drivers) {
    if (first.kind !== 'register' || driver.kind !== 'register' || driver.reset || !sameTiming(builder, first, driver))
      return undefined;
    const merged: Pieces[number][] = [];
    overlay(shared, [{ from: driver.offset, to: endOf(driver), written: driver }], (from, to, old, fresh) => {
      if (old && fresh) {
        const [earlier, later] = [valueBetween(old, from, to), valueBetween(fresh, from, to)];
        const clashes = both(both(old.enable, fresh.enable), not(equal(earlier, later)));
        const value = mux(clashes, allX(to - from), mux(fresh.enable, later, earlier));
        const signal = builder.emitter.signalOf(cell);
        if (!isZero(clashes))
          builder.races.push({ signal, condition: builder.emit(clashes), spans: [old.span, fresh.span] });
        merged.push({
          from,
          to,
          written: { offset: from, value, enable: either(old.enable, fresh.enable), span: old.span },
        });
      } else merged.push({ from, to, written: old ?? fresh ?? driver });
    });
    shared = merged;
  }
  const clock = first.kind === 'register' ? first.clock : undefined;
  return shared.map(({ from, to, written }) => ({
    ...written,
    kind: 'register',
    clock,
    offset: from,
    value: valueBetween(written, from, to),
  }));
}

/** Folds holding into the next value, and joins neighbours, so that a register is one driver however it was assigned. */
function joinRegisters(builder: ModuleBuilder, cell: Cell, sorted: readonly PendingDriver[]): PendingDriver[] {
  const runs: PendingDriver[][] = [];
  for (const driver of sorted) {
    const last = runs.at(-1)?.at(-1);
    const continues =
      last?.kind === 'register' &&
      driver.kind === 'register' &&
      endOf(last) === driver.offset &&
      sameTiming(builder, last, driver);
    if (continues) runs[runs.length - 1].push(driver);
    else runs.push([driver]);
  }
  return runs.map((run) => {
    const [first] = run;
    if (first.kind !== 'register') return first;
    const registers = run.filter((each) => each.kind === 'register');
    const value = concat(
      registers.map((each) => mux(each.enable, each.value, slice(cell.term, each.offset, each.value.width))),
    );
    const reset = first.reset && {
      active: first.reset.active,
      value: concat(registers.flatMap((each) => each.reset?.value ?? [])),
    };
    return { ...first, value, enable: high, reset };
  });
}

function opaqueDriver(
  cell: Cell,
  { span, message }: { span: PendingDriver['span']; message: string },
): PendingDriver[] {
  return [{ kind: 'assign', offset: 0, value: leaf({ op: 'opaque', width: cell.width, reason: message, span }), span }];
}

function settledDrivers(builder: ModuleBuilder, cell: Cell): PendingDriver[] {
  const { variable, initial } = cell;
  if (variable.unmodelled && !cell.isInput) return opaqueDriver(cell, variable.unmodelled);
  let drivers = cell.drivers.toSorted((first, second) => first.offset - second.offset);
  const clash = firstClash(drivers);
  if (clash) {
    const shared = shareRegisters(builder, cell, drivers);
    const problem = unsupported(
      clash.span,
      `\`${cell.name}\`, which holds state and is assigned in more than one place`,
    );
    if (!shared) builder.report(problem.diagnostic);
    drivers = shared ?? opaqueDriver(cell, problem.diagnostic);
  }
  drivers = joinRegisters(builder, cell, drivers);
  if (!initial || cell.isInput || cell.isJoined) return drivers;
  // Bits that nothing assigns keep their initial value for ever.
  for (const { offset, width } of undrivenRuns(cell)) {
    const { span } = variable;
    if (initial.op === 'constant') drivers.push({ kind: 'assign', offset, value: slice(initial, offset, width), span });
    else drivers.push({ kind: 'register', offset, value: slice(cell.term, offset, width), enable: high, span });
  }
  return initial.op === 'constant' ? drivers : drivers.map((driver) => startedAt(builder, driver, initial));
}

/** A register whose initial value is not constant shows what that value was in the first cycle, until its first edge. */
function startedAt(builder: ModuleBuilder, driver: PendingDriver, initial: Term): PendingDriver {
  if (driver.kind === 'assign') return driver;
  const { offset, span } = driver;
  if (driver.kind === 'latch' || driver.reset) {
    builder.addGap(unsupported(span, 'a latch or an asynchronous reset with an initial value that is not constant'));
    return driver;
  }
  const given = slice(initial, offset, driver.value.width);
  const isStart = leaf({ op: 'initstate', width: 1 });
  const first = mux(isStart, given, builder.addRegister(given, undefined, span, undefined, isStart));
  const hasStepped = builder.addRegister(high, driver.clock, span, low);
  return {
    kind: 'assign',
    offset,
    value: mux(hasStepped, builder.addRegister(driver.value, driver.clock, span), first),
    span,
  };
}

function emitDriver(builder: ModuleBuilder, driver: PendingDriver): Driver {
  const bits = { offset: driver.offset, width: driver.value.width, span: driver.span };
  const value = builder.emit(driver.value);
  switch (driver.kind) {
    case 'assign':
      return { kind: 'assign', ...bits, value, ...(driver.strength && { strength: driver.strength }) };
    case 'latch':
      return {
        kind: 'latch',
        ...bits,
        value,
        enable: builder.emit(driver.enable),
        intended: driver.intended,
        missing: driver.missing,
      };
    case 'register': {
      const reset = driver.reset && {
        active: builder.emit(driver.reset.active),
        value: builder.emit(driver.reset.value),
      };
      return {
        kind: 'register',
        ...bits,
        next: value,
        clock: emitClock(builder, driver.clock),
        ...(reset && { reset }),
      };
    }
  }
}

/** A loop counter that several processes share, or that only some branches use, holds nothing unless something reads it. */
function isScratch(cell: Cell): boolean {
  const { variable, drivers } = cell;
  if (!variable.isTemporary || variable.options.isFlat) return false;
  return drivers.length > 1 || drivers.some((driver) => driver.kind === 'latch');
}

/** Emits the drivers of every signal, including those that first appear while doing so. */
export function emitSignals(builder: ModuleBuilder): Signal[] {
  const { cells } = builder.emitter;
  const drivers: Driver[][] = [];
  const emitCell = (signal: number): void => {
    drivers[signal] = settledDrivers(builder, cells[signal]).map((driver) => emitDriver(builder, driver));
  };
  let waiting: number[] = [];
  for (let next = 0, isDone = false; !isDone; ) {
    for (; next < cells.length; next++) {
      if (isScratch(cells[next]) && !cells[next].isRead) waiting.push(next);
      else emitCell(next);
    }
    const needed = waiting.filter((signal) => cells[signal].isRead);
    waiting = waiting.filter((signal) => !cells[signal].isRead);
    needed.forEach(emitCell);
    isDone = needed.length === 0;
  }
  return cells.map((cell, signal): Signal => {
    const { variable, initial, width, name } = cell;
    const own = drivers[signal] ?? [];
    const holdsState = own.some((driver) => driver.kind !== 'assign');
    cell.drivers = [];
    return {
      name,
      span: variable.span,
      width,
      signed: variable.wordType.signed,
      layout: layoutOf(variable.wordType),
      netType: cell.isJoined && variable.netType === 'variable' ? 'wire' : variable.netType,
      drivers: own,
      ...(holdsState &&
        initial?.op === 'constant' && { initial: { width, value: initial.value, unknown: initial.unknown } }),
      ...(variable.options.isSynthetic && { synthetic: true }),
    };
  });
}
