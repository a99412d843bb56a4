import assert from 'node:assert/strict';
import { test } from 'node:test';
import { check, prove, verdicts } from '../support/design.ts';

const STRUCTS = `typedef struct packed { logic [3:0] addr; logic id; } address_t;
  typedef struct packed { logic [7:0] data; logic id; logic last; } beat_t;
  typedef struct packed { address_t ar; logic ar_valid; logic r_ready; } request_t;
  typedef struct packed { logic ar_ready; beat_t r; logic r_valid; } response_t;`;
const INTERFACE = `interface axi_if; logic arvalid, arready, rvalid, rready; logic [3:0] araddr;
  modport target (input arvalid, araddr, rready, output arready, rvalid); endinterface`;

/** The ports, with `$` for a lane, and the four handshake signals of a port that only reads. */
const STYLES = {
  'a prefix': ['input s_arvalid, s_rready, output logic s_arready, s_rvalid', 's_arvalid s_arready s_rvalid s_rready'],
  'a suffix in capitals': [
    'input ARVALIDS0, RREADYS0, output logic ARREADYS0, RVALIDS0',
    'ARVALIDS0 ARREADYS0 RVALIDS0 RREADYS0',
  ],
  directions: [
    'input ar_valid_i, r_ready_i, output logic ar_ready_o, r_valid_o',
    'ar_valid_i ar_ready_o r_valid_o r_ready_i',
  ],
  'camel case': [
    'input inArValid, inRReady, output logic inArReady, inRValid',
    'inArValid inArReady inRValid inRReady',
  ],
  'vectors of lanes': [
    'input [1:0] arvalid, rready, output logic [1:0] arready, rvalid',
    'arvalid$ arready$ rvalid$ rready$',
  ],
  'unpacked lanes': [
    'input arvalid [2], input rready [2], output logic arready [2], output logic rvalid [2]',
    'arvalid$ arready$ rvalid$ rready$',
  ],
  structs: [
    'input request_t req_i, output response_t resp_o',
    'req_i.ar_valid resp_o.ar_ready resp_o.r_valid req_i.r_ready',
  ],
  'arrays of structs': [
    'input request_t [1:0] req_i, output response_t [1:0] resp_o',
    'req_i$.ar_valid resp_o$.ar_ready resp_o$.r_valid req_i$.r_ready',
  ],
  'an interface': ['axi_if.target bus', 'bus.arvalid bus.arready bus.rvalid bus.rready'],
  'an interface with no modport': ['axi_if bus', 'bus.arvalid bus.arready bus.rvalid bus.rready'],
  'arrays of interfaces': ['axi_if.target bus [2]', 'bus$.arvalid bus$.arready bus$.rvalid bus$.rready'],
};

/** With `LOSES`, the last lane takes a read and does not answer it. */
function readerIn(ports, signals) {
  const lanes = signals.includes('$') ? 2 : 1;
  const [arvalid, arready, rvalid, rready] = signals.replaceAll('$', '[lane]').split(' ');
  const payload = ports.includes('request_t')
    ? `logic id; always @(posedge clk) if (!busy) id <= ${arvalid.replace('_valid', '.id')};
       assign ${rvalid.replace('_valid', '')} = {8'd0, id, 1'b1};`
    : '';
  const text = `${STRUCTS} ${INTERFACE} module top #(parameter LOSES = 0)(input clk, input rst, ${ports});
    for (genvar lane = 0; lane < ${lanes}; lane++) begin : g
      logic busy;
      always @(posedge clk) busy <= !rst && (busy ? !${rready} : ${arvalid} && !(LOSES && lane == ${lanes - 1}));
      assign ${arready} = !busy, ${rvalid} = busy;
      ${payload}
    end
  endmodule`;
  return { lanes, text };
}

for (const [style, [ports, signals]] of Object.entries(STYLES)) {
  test(`AXI with ${style} is proved, and a lost read is refuted in its lane`, async () => {
    const { lanes, text } = readerIn(ports, signals);
    const sound = await prove(text, 'top');
    assert.deepEqual(sound.diagnostics, []);
    assert.ok(sound.goals.every(({ verdict }) => verdict === 'proved'));
    const answered = Object.entries(verdicts(await prove(text, 'top', { LOSES: 1 }))).filter(([name]) =>
      name.endsWith('.read_answered'),
    );
    assert.deepEqual(
      answered.map(([, verdict]) => verdict),
      [...new Array(lanes - 1).fill('proved'), 'refuted'],
    );
  });
}

const UNUSUAL = `module top (input clk, rst, ask, take, output got, output reg answer, input in_valid, output in_ready);
  assign got = !answer, in_ready = 1;
  always @(posedge clk) answer <= !rst && (answer ? !take : ask);
  ANNOTATION
endmodule`;
const DECLARATION =
  '/*@ annotate checker; axi_lite(.arvalid(ask), .arready(got), .rvalid(answer), .rready(take)) port; endannotate */';

test('a bus with unusual names is declared, beside one that is inferred', async () => {
  const text = UNUSUAL.replace('ANNOTATION', DECLARATION);
  const { buses } = await check(text);
  assert.deepEqual(
    buses.map(({ name, isDeclared }) => [name, isDeclared]),
    [
      ['port', true],
      ['in', false],
    ],
  );
  const result = await prove(text);
  assert.equal(verdicts(result, 'assertion')['port.read_answered'], 'proved');
  assert.equal(verdicts(result).in, 'proved');
});

test('an environment block is complete, unless it says `infer;`', async () => {
  const block = (more) => UNUSUAL.replace('ANNOTATION', `/*@ annotate environment; reset rst; ${more} endannotate */`);
  assert.deepEqual(verdicts(await prove(block(''))), {});
  assert.deepEqual(verdicts(await prove(block('infer;'))), { in: 'proved' });
});
