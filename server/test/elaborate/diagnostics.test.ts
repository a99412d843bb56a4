import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { InputError } from '../../src/base/diagnostic.ts';
import { elaborate } from '../../src/elaborate/elaborator.ts';
import { limits } from '../../src/elaborate/problems.ts';
import { workspaceOfTexts } from '../../src/workspace/workspace.ts';
import { designOf, findings } from './support.ts';

const leaf =
  'module leaf #(parameter WIDTH = 1) (input [WIDTH-1:0] a, output y); localparam L = 1; assign y = ^a; endmodule';
const inTop = (body: string): string =>
  `${leaf}\nmodule top(input clk, input [3:0] a, output logic y);\n${body}\nendmodule`;

/** A body with `?` in it, what makes it faulty and what makes it clean, and the finding for the faulty one. */
const pairs: readonly (readonly [string, string, string, string])[] = [
  ['assign y = ?;', 'clck', 'clk', 'unknown-name: clck'],
  ['? u(a[0], y);', 'leaves', 'leaf', 'unknown-module: leaves'],
  ['leaf u(.?(clk), .y(y));', 'b', 'a', 'bad-connection: b'],
  ['leaf u(.a(clk), .?(y));', 'a', 'y', 'bad-connection: a'],
  ['leaf u(clk, y?);', ', a', '', 'bad-connection: a'],
  ['leaf #(.?(4)) u(a, y);', 'L', 'WIDTH', 'bad-connection: L'],
  ['leaf #(?) u(a, y);', 'clk', '4', 'not-constant: clk'],
  ['leaf u(a[0], ?);', "1'b0", 'y', "invalid-construct: 1'b0"],
  ['leaf u[?:0] (a, );', '2', '3', 'bad-connection: a'],
  ['leaf u(a, y); defparam u.? = 4;', 'DEPTH', 'WIDTH', 'bad-connection: u.DEPTH'],
  ['leaf u(a, ), ?(a, );', 'u', 'v', 'duplicate-name: u'],
  ['wire t; wire ?;', 't', 's', 'duplicate-name: t'],
  ['wire [?:0] t;', 'a', '3', 'not-constant: a'],
  ['if (?) assign y = 1;', 'clk', '1', 'not-constant: clk'],
  ['? t; always @(posedge clk) t <= 1;', 'wire', 'reg', 'invalid-construct: t'],
  ['localparam P = ?;', 'P', '1', 'invalid-construct: P'],
  ['assign y = |a[?];', '0:2', '2:0', 'invalid-construct: a[0:2]'],
  ['struct packed {logic f;} s; assign y = s.?;', 'g', 'f', 'unknown-name: g'],
  ['leaf u(a, ); assign y = u.?;', 'z', 'y', 'unknown-name: z'],
  ['for (genvar i = 0; i < 2; i = i + ?) begin end', '0', '1', 'invalid-construct: i + 0'],
  ['if (?) $error("no");', '1', '0', 'design-message: $error("no")'],
  ['always @(?) y <= 1;', 'edge clk', 'posedge clk', 'unsupported: @(edge clk)'],
  ['wire [?:0] t;', '2**30', '2**10', 'limit-exceeded: [2**30:0]'],
  ['for (genvar i = 0; i < ?; i += 2) begin end', '2**30', '8', 'limit-exceeded: i'],
  ['initial for (int i = 0; i < ?; i++) ;', '-1 >> 1', '5000', 'limit-exceeded: for (int i = 0; i < -1 >> 1; i++) ;'],
  [
    'initial for (int i = 0; i < 2**30; i++) ?;',
    '',
    'if (i > 5000) break',
    'limit-exceeded: for (int i = 0; i < 2**30; i++) ;',
  ],
];

for (const [body, faulty, clean, expected] of pairs) {
  test(`${expected} in \`${body}\``, () => {
    assert.deepEqual(findings(inTop(body.replace('?', faulty))), [expected]);
    assert.deepEqual(findings(inTop(body.replace('?', clean))), []);
  });
}

test('a near name is suggested', () => {
  assert.match(designOf(inTop('assign y = clck;')).diagnostics[0].message, /Did you mean `clk`/);
});

test('a top whose parameters are only placeholders gets one warning for each', () => {
  const cell =
    'module cell_ #(parameter type T = logic, int N) (input T x, output [N:0] y, z); assign y = x.a, z = x.b; endmodule';
  assert.deepEqual(findings(cell.replace('cell_', 'top')), ['unsupported: N']);
  assert.deepEqual(findings(cell.replace('cell_', 'top').replace('N)', 'N = 1)')), ['unsupported: T']);
  assert.deepEqual(findings(`${cell} module top; cell_ #(.N(1)) u(); endmodule`), [
    'unknown-name: a',
    'unknown-name: b',
  ]);
});

test('an implicit net needs a default net type', () => {
  const text = inTop('leaf u(a, parity); assign y = parity;');
  assert.deepEqual(findings(text), []);
  assert.deepEqual(findings(`\`default_nettype none\n${text.replace(/(in|out)put (?!logic)/g, '$1put wire ')}`), [
    'unknown-name: parity',
    'unknown-name: parity',
  ]);
});

test('a module that instantiates itself without end is refused', () => {
  for (const step of ['N', 'N + 1']) {
    const text = `module top #(parameter N = 0); top #(${step}) left(), right(); endmodule`;
    assert.deepEqual(findings(text), ['limit-exceeded: left']);
  }
});

test('a function that never returns is refused', () => {
  const text =
    'module top; function automatic int f(int n); return f(n) + f(n); endfunction localparam P = f(1); endmodule';
  assert.deepEqual(findings(text), ['limit-exceeded: f(n)']);
});

test('a wrong top or parameter on the command line is an input error', () => {
  const workspace = workspaceOfTexts({ 'a.v': leaf });
  assert.throws(() => elaborate(workspace, 'none'), InputError);
  assert.throws(() => elaborate(workspace, 'leaf', { WIDHT: '2' }), /Did you mean `WIDTH`/);
  assert.throws(() => elaborate(workspace, 'leaf', { WIDTH: '2 +' }), InputError);
  assert.equal(elaborate(workspace, 'leaf', { WIDTH: "8'h3 + 2" }).top.signals[0].width, 5);
});

test('testbench code is no error, and only what it assigns is opaque', () => {
  const { top, diagnostics } = designOf(`module top(input clk, output reg kept, timed);
    class packet; int size; endclass
    event done;
    always @(posedge clk) begin kept <= #1 !kept; $display("%d", kept); end
    initial begin timed = 0; #5 timed = 1; -> done; end
  endmodule`);
  assert.deepEqual(new Set(diagnostics.map(({ code }) => code)), new Set(['unsupported']));
  const [, kept, timed] = top.signals.map((signal) => signal.drivers[0]);
  assert.equal(kept.kind, 'register');
  assert.equal(timed.kind === 'assign' && top.nodes[timed.value].op, 'opaque');
  assert.deepEqual(top.gaps, []);
});

test('tracing inside a process leaves its registers modelled', () => {
  const { top } = designOf(`module top(input clk, d, output reg q);
    string text; time last;
    always @(posedge clk) begin q <= d; last <= $time; text = $sformatf("%b", d); if ($test$plusargs("v")) $display(text); end
  endmodule`);
  const [register] = top.signals[2].drivers;
  assert.deepEqual(top.nodes[register.next], { op: 'signal', width: 1, signal: 1 });
});

test('what may change another module is a gap', () => {
  for (const body of [
    'leaf u(a, y); assign u.y = 1;',
    'leaf u(a, y); initial force u.y = 1;',
    'defparam other.P = 1;',
    'bind leaf leaf extra(a, );',
  ]) {
    assert.equal(designOf(inTop(body)).top.gaps.length > 0, true, body);
  }
});

test('the manual states each limit', () => {
  const manual = readFileSync(new URL('../../../docs/language.md', import.meta.url), 'utf8')
    .toLowerCase()
    .replace(/ +/g, ' ');
  for (const { most, of } of Object.values(limits))
    assert.ok(manual.includes(`| ${of} | ${most.toLocaleString('en-US')} |`), of);
});
