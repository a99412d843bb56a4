import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import type { Reference } from './differential.ts';
import { assertSimulatesAlike } from './support.ts';

function checkFixture(file: string, reference: Reference): void {
  const text = readFileSync(new URL(`../../../test-fixtures/elaborate/${file}`, import.meta.url), 'utf8');
  const tops = Array.from(text.matchAll(/^module (case_\w+)/gm), ([, name]) => name);
  assertSimulatesAlike(text, tops, file, reference, 200);
}

test('the constructs of Verilog-2005 behave as in Icarus', () => checkFixture('verilog.v', 'icarus'));

test('the constructs of SystemVerilog behave as in Verilator', () => checkFixture('systemverilog.sv', 'verilator'));
