import { setFlagsFromString } from 'node:v8';

/** V8 lets garbage grow to several times what is live. A process that stays up beside an editor should not. */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=30');
}

/**
 * Each keystroke builds a syntax tree that lives until the next. With a small nursery, V8 copies it many times, and it
 * recompiles the parser whenever it decides that another kind of node is long-lived.
 */
export function tuneHeapForTyping(): void {
  setFlagsFromString('--semi-space-growth-factor=16');
  setFlagsFromString('--no-allocation-site-pretenuring');
}
