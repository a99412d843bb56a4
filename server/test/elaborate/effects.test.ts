import assert from 'node:assert/strict';
import { test } from 'node:test';
import { open, prove, verdicts } from '../support/design.ts';

const top = (body, more = '') => `${more}\nmodule top (input clk, en, input [3:0] a, b); reg x = 0; ${body} endmodule`;
const claim = (condition) => `always @(posedge clk) p: assert (${condition});`;
const verdictOf = async (text) => verdicts(await prove(text, 'top'), 'assertion').p;
const setter = 'function automatic bit set(); x = 1; return 1; endfunction';

const unmodelled = {
  'a task in a fork': ['task k; x = 1; endtask always @(posedge clk) fork k(); join'],
  'a function with no parentheses': [`${setter} reg y; always @(posedge clk) begin @(posedge clk); y = set; end`],
  'a method of a class': ['class c; static task m(); x = 1; endtask endclass always @(posedge clk) c::m();'],
  'a method of an object': ['class c; task m(); x = 1; endtask endclass c o = new; always @(posedge clk) o.m();'],
  'a path that leads up': [
    'sub u (clk);',
    'module sub (input clk); always @(posedge clk) fork top.x = 1; join endmodule',
  ],
  'an assertion in a fork': ['always @(posedge clk) fork assert (en); join'],
  'a bind to a bare instance name': ['sub u ();', 'module sub; endmodule module k; endmodule bind sub : u k k1 ();'],
};
for (const [name, [body, more]] of Object.entries(unmodelled)) {
  test(`nothing is proved past ${name}`, async () => {
    assert.equal(await verdictOf(top(`${body} ${claim('x == 0')}`, more)), 'unknown');
  });
}

const sums = 'logic y; always_comb case (a + b) inside [0:15]: y = 1; default: y = 0; endcase';
const counting = `int s; always_comb for (int i = 0; i < 2; i++) begin automatic int k; k++; s = k; if (en) continue; end`;
const byReference = 'reg y = 0; task automatic f(ref reg r); r = 1; y = x; endtask';
const ownClock = 'reg m = 0; always @(negedge clk) m <= ~m; always @(posedge clk) if (clk) x <= 1;';
const cases = {
  'what is not modelled leaves other signals alone': [
    'reg y; always @(posedge clk) fork y = 1; join',
    'x == 0',
    'proved',
  ],
  'a variable of a block that is not modelled is free': [
    'always @(posedge clk) begin : g reg k = 0; k <= 1; @(posedge clk); end',
    'g.k == 0',
    'unknown',
  ],
  '`case inside` keeps the carry of its subject': [sums, 'y == (a + b < 16)', 'proved'],
  'an argument of $display may assign': ['always @(posedge clk) $display(x++);', 'x == 0', 'refuted'],
  'an argument of $display may call': [`${setter} always @(posedge clk) $display(set());`, 'x == 0', 'refuted'],
  'an assumption in one arm of `?:` holds only there': [
    'function automatic bit f(bit v); assume (v); return v; endfunction wire y = en ? f(a[0]) : 0;',
    'a[0]',
    'refuted',
  ],
  'an assumption behind `||` holds where the left is false': [
    'function automatic bit f(bit v); assume (v); return v; endfunction wire y = en || f(a[0]);',
    'en || a[0]',
    'proved',
  ],
  'an automatic variable does not outlive `continue`': [counting, 's == 1', 'proved'],
  'a `ref` is the variable itself': [
    `${byReference} always @(posedge clk) begin x = 0; f(x); end`,
    'y == 0',
    'refuted',
  ],
  'a `ref` to a word that the task also names is not copied': [
    'reg w [2]; reg y = 0; task automatic f(ref reg r); r = 1; y = w[0]; endtask always @(posedge clk) begin w[0] = 0; f(w[0]); end',
    'y == 0',
    'unknown',
  ],
  'a process reads its own clock after the edge': [ownClock, 'x == 0', 'refuted'],
  'so does one on the only clock': ['always @(posedge clk) x <= !clk;', 'x == 0', 'proved'],
};
for (const [name, [body, condition, verdict]] of Object.entries(cases)) {
  test(name, async () => assert.equal(await verdictOf(top(`${body} ${claim(condition)}`)), verdict));
}

test('a bind to no module is reported', () => {
  const { session } = open(top('', 'module k; endmodule bind tpo k k1 ();'), 'top');
  assert.match(session.workspace.diagnostics()[0].message, /not applied: no source defines `tpo`/);
});

test('an assertion in an interface that is a port of the top is reported', () => {
  const bus = 'interface bus (input clk); logic a; assert property (@(posedge clk) a); endinterface';
  const { session, target } = open(`${bus} module top (bus b); assign b.a = 0; endmodule`, 'top');
  assert.deepEqual(
    session.design(target).diagnostics.map(({ code }) => code),
    ['skipped-assertion'],
  );
});
