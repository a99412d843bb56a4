import { groupBy, remember } from '../../base/collections.ts';
import type { Clock, Constant, Memory } from '../../circuit/netlist.ts';
import { cellAt, sameAddress } from '../expressions/reads.ts';
import type { ModuleBuilder } from '../module-builder.ts';
import { checkLimit } from '../problems.ts';
import { overwrite, type Pieces, valueBetween } from '../processes/pieces.ts';
import { allX } from '../values/constants.ts';
import { both, equal, equalsNumber, not } from '../values/operations.ts';
import { isZero, knownValue, slice, type Term } from '../values/terms.ts';
import type { ArrayWrite, Cell, PendingClock, Variable } from '../values/variables.ts';

export function emitClock(builder: ModuleBuilder, clock: PendingClock | undefined): Clock | undefined {
  return clock && { node: builder.emit(clock.term), edge: clock.edge };
}

export function sameTerm(builder: ModuleBuilder, left: Term | undefined, right: Term | undefined): boolean {
  return left === right || (left !== undefined && right !== undefined && builder.emit(left) === builder.emit(right));
}

export function sameClock(
  builder: ModuleBuilder,
  left: PendingClock | undefined,
  right: PendingClock | undefined,
): boolean {
  return left?.edge === right?.edge && sameTerm(builder, left?.term, right?.term);
}

/** Where two processes on one clock write different values to the same bits of a word, either may win. */
function collisions(builder: ModuleBuilder, writes: readonly ArrayWrite[]): ArrayWrite[] {
  const found: ArrayWrite[] = [];
  if (writes.every(({ clock }) => clock === writes[0].clock)) return found;
  const moving: ArrayWrite[] = [];
  const fixed = new Map<bigint, ArrayWrite[]>();
  for (const [position, later] of writes.entries()) {
    const address = knownValue(later.address);
    const alike = address === undefined ? moving : remember(fixed, address, () => []);
    for (const earlier of address === undefined ? writes.slice(0, position) : [...moving, ...alike]) {
      const offset = Math.max(earlier.offset, later.offset);
      const width = Math.min(earlier.offset + earlier.data.width, later.offset + later.data.width) - offset;
      if (width <= 0 || earlier.clock === later.clock || !sameClock(builder, earlier.clock, later.clock)) continue;
      const [first, second] = [earlier, later].map((write) => slice(write.data, offset - write.offset, width));
      const meet = both(both(earlier.enable, later.enable), sameAddress(earlier.address, later.address));
      found.push({ ...later, offset, enable: both(meet, not(equal(first, second))), data: allX(width) });
    }
    alike.push(later);
  }
  return found;
}

/** Replays the clocked writes to an array as registers, one set for each process. */
function writesToRegisters(variable: Variable): void {
  for (const [clock, writes] of groupBy(variable.writes, (write) => write.clock)) {
    const assigned = new Map<Cell, Pieces>();
    for (const { address, offset, data, enable: isWriting, span } of writes) {
      const fixed = cellAt(variable, address);
      if (!fixed) checkLimit('separateWords', variable.depth, span);
      for (const cell of fixed ? [fixed] : variable.allCells()) {
        const enable = fixed ? isWriting : both(isWriting, equalsNumber(address, cell.address));
        if (!isZero(enable))
          assigned.set(cell, overwrite(assigned.get(cell) ?? [], { offset, value: data, enable, span }));
      }
    }
    for (const [cell, pieces] of assigned) {
      for (const { from, to, written } of pieces) {
        const { enable, span } = written;
        cell.drivers.push({
          kind: 'register',
          offset: from,
          value: valueBetween(written, from, to),
          enable,
          clock,
          span,
        });
      }
    }
  }
}

/** An array is a memory if some address is not constant and only clocked processes write it. Returns the memories. */
export function settleArrays(builder: ModuleBuilder): Variable[] {
  const memories: Variable[] = [];
  for (const variable of builder.variables) {
    if (!variable.isArray || variable.unmodelled) continue;
    const isDriven = [...variable.cells.values()].some((cell) => cell.drivers.length > 0 || cell.isJoined);
    if (variable.isIndexed && variable.netType === 'variable' && !isDriven)
      variable.memory = memories.push(variable) - 1;
    else variable.unmodelled = builder.attempt(variable.span, () => writesToRegisters(variable))?.diagnostic;
  }
  return memories;
}

export function emitMemory(builder: ModuleBuilder, variable: Variable): Memory {
  const initial: (Constant | undefined)[] = [];
  let previous: Constant | undefined;
  for (const { address, initial: word } of variable.cells.values()) {
    if (word?.op !== 'constant') continue;
    if (previous?.value !== word.value || previous.unknown !== word.unknown) previous = word;
    initial[address] = previous;
  }
  variable.cells.clear();
  const [outermost] = variable.dimensions;
  return {
    name: variable.name,
    span: variable.span,
    width: variable.wordType.width,
    depth: variable.depth,
    firstIndex: variable.dimensions.length === 1 ? Math.min(outermost.left, outermost.right) : 0,
    writes: [...variable.writes, ...collisions(builder, variable.writes)].map(
      ({ clock, enable, address, offset, data, span }) => ({
        clock: emitClock(builder, clock),
        enable: builder.emit(enable),
        address: builder.emit(address),
        offset,
        data: builder.emit(data),
        span,
      }),
    ),
    initial,
  };
}
