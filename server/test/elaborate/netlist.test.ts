import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Elaborator, elaborate } from '../../src/elaborate/elaborator.ts';
import { workspaceOfTexts } from '../../src/workspace/workspace.ts';
import { runInWeft } from './stimulus.ts';
import { designOf } from './support.ts';

function driverOf(process: string) {
  const { top, diagnostics } = designOf(
    `module top(input c, input [1:0] s, input [3:0] d, output logic [3:0] q); ${process} endmodule`,
  );
  assert.deepEqual(diagnostics, []);
  return top.signals.flatMap((signal) => signal.drivers).find((driver) => driver.kind === 'latch');
}

for (const [incomplete, missing, complete] of [
  ['if (c) q = d;', /no `else`/, 'begin q = 0; if (c) q = d; end'],
  ['if (c) q = d; else q[2:0] = 0;', /`else` branch/, 'if (c) q = d; else q = 0;'],
  ['case (s) 0, 1: q = d; 2: q = 1; endcase', /no `default`/, 'case (s) 0, 1: q = d; 2, 3: q = 1; endcase'],
  ["casez (s) 2'b1?: q = d; 2'b00: q = 1; endcase", /no `default`/, "casez (s) 2'b1?: q = d; 2'b?0, 1: q = 1; endcase"],
  ['unique0 case (s) 0: q = d; endcase', /no `default`/, 'unique case (s) 0: q = d; endcase'],
  ['q[s] = c;', /index selects/, 'begin : b integer i; q = 0; if (c) for (i = 0; i < 4; i++) q[i] = d[3-i]; end'],
] as const) {
  test(`\`${incomplete}\` is a latch, with the branch that is missing`, () => {
    assert.match(driverOf(`always @* ${incomplete}`)?.missing.message ?? '', missing);
    assert.equal(driverOf(`always @* ${incomplete}`)?.intended, false);
    assert.equal(driverOf(`always_latch ${incomplete}`)?.intended, true);
    assert.equal(driverOf(`always @* ${complete}`), undefined);
  });
}

test('`always_latch` holds where it assigns its target to itself', () => {
  assert.equal(driverOf('always_latch q = c ? d : q;')?.intended, true);
  assert.equal(driverOf('always_latch if (c) q[2:1] = q[2:1]; else q[2:1] = s;')?.width, 2);
  assert.equal(driverOf('always_latch q[2:1] = c ? s : q[1:0];'), undefined);
});

function firstValues(body: string, files = {}): readonly string[] {
  const design = elaborate(
    workspaceOfTexts({ 'a.sv': `module top(input clk, output [3:0] y); ${body} endmodule`, ...files }),
    'top',
  );
  assert.deepEqual(design.diagnostics, []);
  return runInWeft(design, 2, 1).steps.map((step) => step.values[0]);
}

test('what Verilog leaves unknown is any value in the model', () => {
  const known =
    "wire [3:0] a = 4'b0101, zero = 0; wire [2:0] far = 6; reg [3:0] words [0:4]; initial foreach (words[i]) words[i] = 0;";
  for (const [value, expected] of [
    ['a[5:2]', 'xx01'],
    ['a[far]', '000x'],
    ['a[far - 3 +: 2]', '00x0'],
    ['a / zero', 'xxxx'],
    ['words[far]', 'xxxx'],
  ]) {
    assert.equal(firstValues(`${known} assign y = ${value};`)[0], expected, value);
  }
});

test('a signed subject is extended to the width of its labels', () => {
  const body =
    'wire signed [1:0] s = -1; reg [3:0] r; always @* case (s) 3: r = 1; -1: r = 2; default: r = 4; endcase assign y = r;';
  assert.equal(firstValues(body)[0], '0010');
});

test('parameters may be strings and lists', () => {
  const body = `function int code(string mode); return mode == "fast" ? 2 : mode.len(); endfunction
    localparam int LIST [] = '{1, 4}; assign y = code("fast") + code("abc") + LIST[1];`;
  assert.equal(firstValues(body)[0], '1001');
});

test('a name that goes up and down again reads the module that it stands in', () => {
  const files = {
    'b.sv':
      'module dut(output [3:0] y); wire [3:0] inner = 6; probe p(y); endmodule module probe(output [3:0] y); assign y = top.u.inner; endmodule',
  };
  assert.equal(firstValues('dut u(y);', files)[0], '0110');
});

test('two processes that race give any value, in a register and in a memory', () => {
  const racing = (target: string, second: number): string =>
    `reg [3:0] r, words [0:1]; wire at = 1; assign y = ${target};
     always @(posedge clk) ${target} <= 1; always @(posedge clk) ${target} <= ${second};`;
  for (const target of ['r', 'words[at]']) {
    assert.equal(firstValues(racing(target, 2))[1], 'xxxx');
    assert.equal(firstValues(racing(target, 1))[1], '0001');
  }
});

test('`$readmemh` fills a memory, and leaves the other words unknown', () => {
  const reading = (address: number): string =>
    firstValues(
      `reg [3:0] rom [2:9]; initial $readmemh("rom.hex", rom); wire [3:0] at = ${address}; assign y = rom[at];`,
      {
        'rom.hex': '// words\na 5\n@8 c',
      },
    )[0];
  assert.deepEqual([2, 3, 4, 8].map(reading), ['1010', '0101', 'xxxx', '1100']);
});

test('a large array stays one memory', () => {
  const { top } = designOf(`module top(input clk, input [19:0] at, input [511:0] d, output [511:0] q);
    reg [511:0] words [0:2**20-1]; always @(posedge clk) words[at] <= d; assign q = words[at];
  endmodule`);
  assert.equal(top.memories[0].depth, 2 ** 20);
  assert.ok(top.nodes.length < 10);
});

test('instances are named by their generate path, in the order of the source', () => {
  const { top } = designOf(`module leaf; endmodule
    module top;
      for (genvar i = 0; i < 2; i++) begin : g leaf s(); end
      leaf middle();
      if (0) leaf a(); else if (1) leaf b();
      leaf row[1:0] ();
    endmodule`);
  assert.deepEqual(
    top.instances.map(({ name }) => name),
    ['g[0].s', 'g[1].s', 'middle', 'genblk2.b', 'row[1]', 'row[0]'],
  );
});

test('parameter sets that edits leave behind are forgotten, and none is ever in a design twice', () => {
  const edited = (width: number): string => `module edited; sized #(${width}) a(); endmodule`;
  const workspace = workspaceOfTexts({
    'edited.sv': edited(1),
    'idle.sv': 'module idle; sized #(1) a(); endmodule module both; sized #(1) a(); idle b(); endmodule',
    'sized.sv': 'module sized #(N = 1); wire [N:0] w; endmodule',
  });
  const elaborator = new Elaborator(workspace);
  const first = elaborator.elaborate('idle').modules[0];
  for (let width = 2; width < 100; width++) {
    workspace.setOverlay(workspace.roots[0], edited(width));
    elaborator.elaborate('edited');
  }
  const sized = elaborator.elaborate('both').modules.filter(({ name }) => name === 'sized');
  assert.equal(first.name, 'sized');
  assert.equal(sized.length, 1);
  assert.notEqual(sized[0], first);
});

test('a module is built once per parameter set, and again only when what it reads changes', () => {
  const top = (width: number): string =>
    `module top; sized #(2) a(); sized #(.N(1 + 1)) b(); sized #(${width}) c(); plain d(); endmodule`;
  const workspace = workspaceOfTexts({
    'top.sv': top(3),
    'sized.sv': 'module sized #(N = 1); wire [N + limits::EXTRA:1] w; endmodule',
    'plain.sv': 'module plain; endmodule',
    'limits.sv': 'package limits; localparam EXTRA = 0; endpackage',
  });
  const elaborator = new Elaborator(workspace);
  const children = () => elaborator.elaborate('top').top.instances.map((instance) => instance.module);
  const first = children();
  const kept = (): boolean[] => children().map((module, at) => module === first[at]);
  assert.equal(first[0], first[1]);
  workspace.setOverlay(workspace.roots[0], top(4));
  assert.deepEqual(kept(), [true, true, false, true]);
  workspace.setOverlay(workspace.roots[3], 'package limits; localparam EXTRA = 5; endpackage');
  assert.deepEqual(kept(), [false, false, false, true]);
  assert.equal(children()[0].signals[0].width, 7);
});
