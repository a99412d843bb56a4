import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkLabels, errorsOf, goalsOf } from './verdicts.ts';

/** A counter that wraps at 8, and free inputs. */
const counter = (items: string): string => `
  module top(input clk, input a, input b, input [3:0] d);
    reg [2:0] n = 0;
    always @(posedge clk) n <= n + 1;
    ${items}
  endmodule`;
const clocked = (items: string): string => counter(`default clocking @(posedge clk); endclocking\n${items}`);

test('safety, liveness and covers, each with a near miss', async () => {
  const goals = await checkLabels(
    clocked(`
    yes_next: assert property (n == 1 |=> n == 2);
    no_next: assert property (n == 1 |-> ##2 n == 2);
    yes_live: assert property (s_eventually n == 5);
    no_live: assert property (n == 1 |-> s_eventually a);
    yes_weak: assert property (n == 1 |-> ##[1:$] a);
    no_strong: assert property (n == 1 |-> strong(##[1:$] a));
    yes_cover: cover property (n == 2 ##1 a[*3] ##1 n == 6);
    no_cover: cover property (n == 2 ##1 a[*3] ##1 n == 7);
    vacuous_never: assert property (n == 1 ##1 n == 3 |=> a);
    vacuous_disabled: assert property (disable iff (n == 2) n == 2 |=> a);`),
  );
  const { no_next, no_live, yes_cover } = goals;
  assert.ok(no_next.verdict === 'refuted' && no_live.verdict === 'refuted' && yes_cover.verdict === 'proved');
  const values = no_next.waveform?.signals.find(({ name }) => name === 'n')?.values;
  assert.deepEqual(values, ['000', '001', '010', '011']);
  assert.notEqual(no_live.waveform?.loopStart, undefined);
  assert.equal((yes_cover.waveform?.cycles ?? 0) % 8, 7);
});

test('sampled value functions', async () => {
  await checkLabels(
    clocked(`
    reg [3:0] q, gated;
    reg seen = 0;
    always @(posedge clk) begin q <= d; if (a) {seen, gated} <= {1'b1, d}; end
    yes_past: assert property (##1 q == $past(d));
    no_past_at_start: assert property (q == $past(d));
    yes_declared_start: assert property ($past(n) == 0 || $past(n) + 3'd1 == n);
    yes_two_back: assert property (n == 3 |-> $past(n, 2) == 1 && $past($past(n)) == 1);
    yes_gated: assert property (seen |-> gated == $past(d, 1, a));
    no_gated: assert property (seen |-> gated == $past(d, 1, b));
    yes_edges: assert property (##1 $rose(n) == n[0] && $fell(n) == !n[0] && $changed(n));
    no_stable: assert property (##1 $stable(n[2]));
    initial yes_first_is_a_change: assert property ($changed(d) && $rose(a) == a && $fell(a) == !a && $stable(n));
    initial no_uninitialised_may_stay: assert property ($changed(q));
    yes_counts: assert property ($onehot(d) == ($countones(d) == 1));`),
  );
});

test('immediate assertions see the values of their process, and concurrent ones the sampled values', async () => {
  await checkLabels(
    counter(`
    reg [2:0] t = 0;
    always @(posedge clk) begin
      t = n + 3'd1;
      yes_current: assert (t != n);
      yes_sampled: assert property (t == n);
      if (n == 3) yes_guarded: assert (n[1] && $past(n) == 2);
      else no_guarded: assert (!n[1]);
      for (int i = 0; i < 3; i++) yes_loop: assert property (n == 7 |=> !n[i]);
    end
    always @* if (a && !a) vacuous_path: assert (b);
    initial yes_first: assert (n == 0);
    initial no_first: assert property (@(posedge clk) ##1 n == 0);
    always @* if ($initstate) yes_initstate: assert (n == 0);`),
  );
});

test('named sequences and properties keep the meaning of their own names', async () => {
  await checkLabels(`
    package rules;
      localparam GAP = 2;
      property follows(first, second); first |-> ##GAP second; endproperty
    endpackage
    ${clocked(`
    localparam GAP = 3;
    sequence run(from, length = 2); n == from ##1 1[*length]; endsequence
    property is_zero; n == 0 |=> n == 1; endproperty
    yes_package: assert property (rules::follows(n == 1, n == 3));
    no_package: assert property (rules::follows(n == 1, n == 1 + GAP));
    yes_default: assert property (run(1) |-> n == 3);
    yes_by_name: assert property (run(.length(3), .from(1)) |-> n == 4);
    if (1) begin : inner
      wire [2:0] n = 0;
      yes_shadowed: assert property (is_zero);
    end`)}`);
});

test('`disable iff`, by default and overridden', async () => {
  await checkLabels(`
    module top(input clk, input rst);
      reg [2:0] n;
      always @(posedge clk) n <= rst || n == 4 ? 0 : n + 1;
      default clocking tick @(posedge clk); endclocking
      default disable iff (rst);
      yes_bound: assert property (n <= 4);
      yes_step: assert property (n == 1 |=> n == 2);
      no_reset_comes_again: assert property (disable iff (0) n == 1 |=> n == 2);
      yes_live: assert property (@(tick) s_eventually n == 4);
    endmodule`);
});

test('assumptions restrict runs, and are listed', async () => {
  const { yes_safe, yes_live } = await checkLabels(
    clocked(`
    assume property ($stable(d));
    spaced: assume property (a |=> !a);
    often: assume property (s_eventually b);
    yes_safe: assert property (not a[*2]);
    no_safe: assert property (not (a ##2 a));
    yes_live: assert property (a |-> s_eventually b);
    no_live: assert property (b |-> s_eventually a);`),
  );
  assert.ok(yes_safe.assumptions.includes('`spaced` assumes `a |=> !a`'));
  assert.ok(!yes_safe.assumptions.join().includes('often') && yes_live.assumptions.join().includes('often'));
});

test('nothing is proved from assumptions that no run satisfies', async () => {
  await checkLabels(clocked('assume property (a); assume property (!a); open_any: assert property (b);'));
  await checkLabels(clocked('assume property (n != 6); open_any: assert property (n < 6);'));
  await checkLabels(
    clocked(`assume property (s_eventually a && !a);
      open_live: assert property (s_eventually b); yes_safe: assert property (n == 0 |=> n == 1);`),
  );
});

test('what is not supported is unknown, and an assumption that is left out refutes nothing', async () => {
  const { open_clocks } = await checkLabels(
    clocked(`
    open_clocks: assert property (a ##1 @(posedge b) a);
    assume property (d dist {0 := 1, 1 := 2});
    open_doubted: assert property (d < 2);
    yes_anyway: assert property (n == 0 |=> n == 1);`),
  );
  assert.match(open_clocks.verdict === 'unknown' ? open_clocks.reason : '', /several clocks/);
});

test('each assertion follows its own clock', async () => {
  await checkLabels(
    counter(`
    yes_own: assert property (@(posedge clk) n == 1 |=> n == 2);
    no_other: assert property (@(posedge b) n == 1 |=> n == 2);
    no_gated: assert property (@(posedge clk iff a) n == 1 |=> n == 2);
    yes_gated: assert property (@(posedge clk iff n[0]) n == 1 |=> n == 3);
    yes_divided: assert property (@(posedge n[0]) n == 2 |=> n == 4);
    no_divided: assert property (@(posedge n[0]) n == 2 |=> n == 3);`),
  );
});

test('a clock marked `gclk` ticks in every step, and sees the levels of the other clocks', async () => {
  await checkLabels(
    counter(`
    (* gclk *) reg step;
    reg started = 0;
    always @(posedge step) started <= 1;
    always @(posedge step) if (started && !$rose(clk)) yes_still: assert ($stable(n));
    always @(posedge step) if (started) no_still: assert ($stable(n));
    yes_moves: assert property (@(posedge step) !clk ##1 clk |-> $changed(n));`),
  );
});

test('goals are named by instance, block and label, or by line', async () => {
  const goals = await goalsOf(`module leaf(input x);
      always @* begin : check held: assert (x); end
      assert property (x);
    endmodule
    module top(input a);
      for (genvar i = 0; i < 2; i++) begin : g leaf u(.x(i == 0 || a)); end
    endmodule`);
  assert.deepEqual(
    Object.values(goals)
      .map(({ name, verdict }) => `${name} ${verdict}`)
      .sort(),
    ['g[0].u.assert@3 proved', 'g[0].u.check.held proved', 'g[1].u.assert@3 refuted', 'g[1].u.check.held refuted'],
  );
});

test('`anyconst` holds its value, and `anyseq` does not', async () => {
  await checkLabels(
    clocked(`
    (* anyconst *) reg [1:0] fixed;
    (* anyseq *) reg [1:0] loose;
    yes_fixed: assert property (##1 $stable(fixed));
    no_any_value: assert property (fixed != 2);
    no_loose: assert property (##1 $stable(loose));`),
  );
});

test('a mistake in a property is an error at its place', () => {
  const mistakes: [items: string, place: string, message: RegExp][] = [
    ['assert property (a |-> ##[3:1] b);', '3', /ends at 1/],
    ['assert property (a |=> missing);', 'missing', /not declared/],
    ['assert property (a |-> ##d b);', 'd', /constant/],
    ['assert property ((a |=> b) ##1 a);', 'a |=> b', /sequence is needed/],
    ['sequence s(x); x; endsequence assert property (s(a, b));', 'b', /no such argument/],
    ['/*@ annotate property; p: ctl mu Z. !Z; endannotate */', 'Z', /negation/],
    ['// psl assert always a until ] b;', ']', /Expected/],
  ];
  for (const [items, place, message] of mistakes) {
    const errors = errorsOf(clocked(items));
    assert.deepEqual(
      errors.map((error) => error.place),
      [place],
      items,
    );
    assert.match(errors[0].message, message);
  }
});

test('PSL goes through the same core', async () => {
  await checkLabels(
    counter(`
    // psl default clock = (posedge clk);
    // psl sequence rising(const k) = {n == k; n == k + 1};
    // psl yes_once: assert n == 0;
    // psl no_always: assert always n == 0;
    // psl yes_suffix: assert always rising(1) |=> {n == 3};
    // psl yes_never: assert never {n == 1; [*2]; n == 3};
    // psl no_never: assert never {n == 1; [*2]; n == 4};
    // psl yes_until: assert always n == 1 -> n < 5 until! n == 5;
    // psl yes_before: assert always n == 1 -> (n == 3 before n == 4);
    // psl no_before: assert always n == 1 -> (n == 4 before n == 3);
    // psl yes_event: assert always n == 0 -> next_event(n[1])[3](n == 6);
    // psl yes_abort: assert always (n == 1 -> next[3] a) abort n == 3;
    // psl no_eventually: assert always eventually! a;
    // psl fairness b;
    // psl yes_eventually: assert always eventually! b;
    // psl yes_cover: cover {a[*3]; n == 0};
    /* psl vacuous_trigger: assert always {n == 1; n == 1} |-> a; */`),
  );
});

test('CTL and the μ-calculus, with and without fairness', async () => {
  const arbiter = (lines: string): string => `
    module top(input clk, input rst, input go);
      reg [1:0] s;
      always @(posedge clk) s <= rst ? 0 : s == 0 ? {1'b0, go} : s == 1 ? 2 : 0;
      /*@ annotate environment; clock clk; reset rst; endannotate
          annotate property; ${lines} endannotate */
    endmodule`;
  const { no_served } = await checkLabels(
    arbiter(`
      yes_after_reset: ctl s == 0 && AG s != 3;
      yes_can: ctl AG EF s == 2;
      no_served: ctl AG AF s == 2;
      yes_recurs: mu nu Z. mu Y. s == 2 && <> Z || <> Y;
      no_reaches: mu Z. s == 3 || <> Z;
      vacuous_trigger: ctl AG (s == 3 -> AX s == 3);`),
  );
  assert.notEqual(no_served.verdict === 'refuted' && no_served.waveform?.loopStart, undefined);
  const { yes_served } = await checkLabels(arbiter('fair go && s == 0; yes_served: ctl AG AF s == 2;'));
  assert.ok(yes_served.assumptions.includes('`go && s == 0` holds infinitely often'));
  await checkLabels(arbiter('fair s == 3; open_no_fair_run: ctl AG s == 0;'));
});

test('a large memory is proved on the watched word, and refuted only by a real trace', async () => {
  const memory = (depth: number, items: string): string => `
    module top(input clk, input write, input [$clog2(${depth})-1:0] at, input [15:0] d);
      reg [15:0] words[${depth}], last;
      reg seen = 0;
      (* anyconst *) reg [$clog2(${depth})-1:0] watched;
      always @(posedge clk) if (write) words[at] <= d;
      always @(posedge clk) if (write && at == watched) {seen, last} <= {1'b1, d};
      default clocking @(posedge clk); endclocking
      ${items}
    endmodule`;
  await checkLabels(
    memory(
      1 << 20,
      `initial assume (words[watched] == 7);
    yes_kept: assert property (words[watched] == (seen ? last : 7));
    open_too_large: assert property (words[at] == 7);`,
    ),
  );
  await checkLabels(
    memory(
      128,
      `no_unwritten: assert property (words[watched] == last);
      yes_other_word: assert property (!write |=> $stable(words[3][0]));
      yes_read: cover property (seen && words[watched] == 5);
      no_two_values: cover property (at == 9 && words[at][0] != words[9][0]);`,
    ),
  );
});

test('a run that relies on a read past the end of a memory says so, and refutes nothing at a chosen address', async () => {
  const goals = await goalsOf(
    clocked(`
    reg [3:0] mem [0:3];
    initial for (int i = 0; i < 4; i++) mem[i] = 0;
    always @(posedge clk) if (a) mem[d[1:0]] <= 1;
    (* anyconst *) reg [2:0] watched;
    reg [3:0] held = 0;
    always @(posedge clk) held <= mem[watched];
    chosen: assert property (held <= 1);
    chosen_live: assert property (s_eventually held <= 1);
    within_range: assert property (watched < 4 |-> held == 0);
    driven: assert property (mem[n] <= 1);`),
  );
  for (const { verdict, reason } of [goals.chosen, goals.chosen_live]) {
    assert.equal(verdict, 'unknown');
    assert.match(reason, /`mem` out of range at a freely chosen address/);
  }
  assert.deepEqual([goals.within_range.verdict, goals.driven.verdict], ['refuted', 'refuted']);
  assert.doesNotMatch(goals.within_range.reason, /out of range/);
  assert.match(goals.driven.reason, /fails in cycle 4; the run reads `mem` out of range/);
});
