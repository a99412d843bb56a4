import assert from 'node:assert/strict';
import { test } from 'node:test';
import { faultsIn, faultsOf, workspaceOf } from './support.ts';

const ports = 'inputTransfer a; outputReady b; outputTransfer c;';
const inComment = (block: string): string => `module m;\n/*@ ${block} */\nendmodule`;

test('a sidecar block applies to each module that it names, with the arguments of that line', () => {
  const workspace = workspaceOf({
    'a.vann': `annotate queue; module(.upperBound(N + 2)) one; module two; ${ports} endannotate`,
  });
  const values = (module: string): string[] =>
    workspace
      .annotationsOf(module)
      .flatMap(({ entries }) =>
        entries.map((entry) => `${entry.key.name} ${entry.form === 'value' && entry.value.text}`),
      );
  assert.deepEqual(faultsIn(workspace), []);
  assert.deepEqual(values('one'), ['upperBound N + 2', ...values('two')]);
  assert.equal(values('two').length, 3);
});

test('macros are expanded in annotations, and an inactive one does not count', () => {
  const block = '/*@ annotate environment; assume `OK; endannotate */';
  const workspace = workspaceOf(`\`define OK x < 3\nmodule m; ${block} \`ifdef NO ${block} \`endif endmodule`);
  const entries = workspace.annotationsOf('m').flatMap((annotation) => annotation.entries);
  assert.deepEqual(
    entries.map((entry) => entry.form === 'value' && entry.value.text),
    ['x < 3'],
  );
});

test('the comments of documentation tools are no annotations', () => {
  assert.deepEqual(faultsOf('module m; /*@{*/ wire a; /*@}*/ endmodule'), []);
});

const faults: Record<string, [block: string, marked: string, message: RegExp]> = {
  'a wrong kind': ['annotate fifo; endannotate', 'fifo', /no kind of annotation/],
  'a wrong key': [`annotate queue; ${ports} input_ready d; endannotate`, 'input_ready', /Did you mean `inputReady`/],
  'a key of Object': [`annotate queue; ${ports} constructor d; endannotate`, 'constructor', /no key/],
  'a missing key': ['annotate queue; inputTransfer a; outputReady b; endannotate', 'queue', /needs `outputTransfer`/],
  'a repeated key': [`annotate queue; ${ports} outputReady d; endannotate`, 'outputReady', /twice/],
  'a wrong argument': ['annotate environment; sink(.valid(a), .rdy(b)) s; endannotate', 'rdy', /no argument of `sink`/],
  'a repeated name': [
    'annotate channel; channel(.valid(a), .ready(b)) c; channel(.valid(a), .ready(b)) c; endannotate',
    'c',
    /twice/,
  ],
  'a broken value': ['annotate environment; clock clk +; endannotate', ';', /Expected an expression/],
  'a missing end': ['annotate blackbox;', 'blackbox', /no `endannotate`/],
  'a module line in a comment': ['annotate blackbox; module m; endannotate', 'module', /module around it/],
};
for (const [name, [block, marked, message]] of Object.entries(faults)) {
  test(`reports ${name}, and no proof may rest on the block`, () => {
    const workspace = workspaceOf(inComment(block));
    assert.deepEqual(faultsIn(workspace), [`a.sv:2 error bad-annotation \`${marked}\``]);
    assert.match(workspace.diagnosticsOf('m')[0].message, message);
    assert.ok(workspace.annotationsOf('m').every(({ hasErrors }) => hasErrors));
  });
}

test('a block that would apply to nothing is reported', () => {
  const block = 'annotate blackbox; endannotate';
  assert.match(faultsOf({ 'a.vann': block })[0], /error bad-annotation `blackbox`/);
  assert.match(faultsOf(`/*@ ${block} */ module m; endmodule`)[0], /error bad-annotation `blackbox`/);
  assert.match(faultsOf(`module m; if (0) begin /*@ ${block} */ end endmodule`)[0], /error bad-annotation/);
  assert.match(
    faultsOf({ 'a.vann': 'annotate blackbox; module tpyo; endannotate', 'm.v': 'module typo; endmodule' })[0],
    /warning bad-annotation `tpyo`/,
  );
});

test('a sidecar that is too broken to name its module still counts against it', () => {
  const workspace = workspaceOf({
    'a.v': 'module m; endmodule module n; endmodule',
    'a.vann': 'annotate enviroment; module m; endannotate',
  });
  assert.deepEqual(
    ['m', 'n'].map((name) => workspace.diagnosticsOf(name).length),
    [1, 0],
  );
});
