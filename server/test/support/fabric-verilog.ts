// Writes a list of parts, joined by numbered valid/ready channels, as Verilog.
import { fileURLToPath } from 'node:url';

export const XMAS_PATH = fileURLToPath(new URL('../../../examples/fabrics/xmas.v', import.meta.url));

export type Part = { readonly inputs: readonly number[]; readonly outputs: readonly number[] } & (
  | { readonly kind: 'source' | 'sink' | 'fork' | 'join' | 'stage' }
  | { readonly kind: 'queue'; readonly depth: number; readonly isElastic: boolean }
  | { readonly kind: 'switch'; readonly test: string }
  | { readonly kind: 'merge'; readonly isFair: boolean }
  | { readonly kind: 'map'; readonly operation: string }
  | { readonly kind: 'credit'; readonly credits: number; readonly isDelayed: boolean; readonly isLossy: boolean }
);

export interface Fabric {
  readonly top: string;
  readonly verilog: string;
  readonly parts: readonly Part[];
  readonly layout: 'flat' | 'hierarchical';
}

const PARTS_PER_MODULE = 4;

const ELASTIC_QUEUE = `module lagging_queue #(parameter DEPTH = 2, parameter W = 1) (
  input clk, input rst,
  input  i_valid, output i_ready, input  [W-1:0] i_data,
  output o_valid, input  o_ready, output [W-1:0] o_data
);
  /*@ annotate queue;
        upperBound DEPTH + 1;
        inputReady i_ready;  inputTransfer i_valid && i_ready;  inputData i_data;
        outputReady o_valid; outputTransfer o_valid && o_ready; outputData o_data;
      endannotate */
  reg [W*DEPTH-1:0] slots;
  reg [2:0] count;
  reg shown, rested;
  wire push = i_valid && i_ready, pop = o_valid && o_ready;
  assign i_ready = rested && count != DEPTH;
  assign o_valid = shown;
  assign o_data = slots[W-1:0];
  integer i;
  always @(posedge clk) begin
    if (pop) slots <= slots >> W;
    for (i = 0; i < DEPTH; i = i + 1) if (push && count - pop == i) slots[i*W +: W] <= i_data;
    count <= rst ? 0 : count + push - pop;
    shown <= !rst && count != 0 && !pop;
    rested <= !rst && !push && !pop;
  end
endmodule
`;

function statements(part: Part, name: string, isFlat: boolean): string[] {
  const [a, b] = part.inputs;
  const [x, y] = part.outputs;
  const handshake = (...channels: number[]) => channels.map((c) => `v${c}, r${c}`).join(', ');
  const whole = (...channels: number[]) => channels.map((c) => `v${c}, r${c}, d${c}`).join(', ');
  switch (part.kind) {
    case 'source':
    case 'sink':
      return [];
    case 'queue':
      return [`${part.isElastic ? 'lagging_queue' : 'xqueue'} #(${part.depth}, 2) ${name} (clk, rst, ${whole(a, x)});`];
    case 'fork':
      return [
        `assign d${x} = d${a}, d${y} = d${a};`,
        isFlat
          ? `assign v${x} = v${a} && r${y}, v${y} = v${a} && r${x}, r${a} = r${x} && r${y};`
          : `xfork ${name} (${handshake(a, x, y)});`,
      ];
    case 'join':
      return [
        `assign d${x} = d${a};`,
        isFlat
          ? `assign v${x} = v${a} && v${b}, r${a} = r${x} && v${b}, r${b} = r${x} && v${a};`
          : `xjoin ${name} (${handshake(a, b, x)});`,
      ];
    case 'switch':
      return [
        `wire ${name}_test = d${a}${part.test};`,
        `assign d${x} = d${a}, d${y} = d${a};`,
        isFlat
          ? `assign v${x} = v${a} && ${name}_test, v${y} = v${a} && !${name}_test, r${a} = ${name}_test ? r${x} : r${y};`
          : `xswitch ${name} (${name}_test, ${handshake(a, x, y)});`,
      ];
    case 'merge':
      if (part.isFair && !isFlat) return [`xmerge #(2) ${name} (clk, rst, ${whole(a, b, x)});`];
      return [
        ...(part.isFair ? [`reg ${name}_turn;`] : []),
        `wire ${name}_a = v${a}${part.isFair ? ` && (${name}_turn || !v${b})` : ''};`,
        `assign v${x} = v${a} || v${b}, d${x} = ${name}_a ? d${a} : d${b};`,
        `assign r${a} = r${x} && ${name}_a, r${b} = r${x} && v${b} && !${name}_a;`,
        ...(part.isFair
          ? [`always @(posedge clk) if (rst) ${name}_turn <= 0; else if (v${x} && r${x}) ${name}_turn <= !${name}_a;`]
          : []),
      ];
    case 'map':
      return [`assign v${x} = v${a}, r${a} = r${x}, d${x} = d${a}${part.operation};`];
    case 'stage':
      return [
        `reg ${name}_full; reg [1:0] ${name}_data;`,
        `assign v${x} = ${name}_full, d${x} = ${name}_data, r${a} = !${name}_full;`,
        `always @(posedge clk) ${name}_full <= !rst && (${name}_full ? !r${x} : v${a});`,
        `always @(posedge clk) if (!${name}_full) ${name}_data <= d${a};`,
      ];
    case 'credit':
      return [
        `reg [1:0] ${name}_credits;${part.isDelayed ? ` reg ${name}_late;` : ''}`,
        `assign v${x} = v${a} && ${name}_credits != 0, r${a} = r${x} && ${name}_credits != 0, d${x} = d${a};`,
        `assign v${y} = v${b}, r${b} = r${y}, d${y} = d${b};`,
        `wire ${name}_freed = v${b} && r${b}${part.isLossy ? ` && !d${b}[1]` : ''};`,
        ...(part.isDelayed ? [`always @(posedge clk) ${name}_late <= !rst && ${name}_freed;`] : []),
        `always @(posedge clk) ${name}_credits <= rst ? ${part.credits}`,
        `  : ${name}_credits - (v${a} && r${a}) + ${name}_${part.isDelayed ? 'late' : 'freed'};`,
      ];
  }
}

const wires = (channel: number) => `wire v${channel}, r${channel}; wire [1:0] d${channel};`;

function moduleText(name: string, inputs: number[], outputs: number[], body: string[]): string {
  const ports = [
    'input clk, input rst',
    ...inputs.map((c) => `input v${c}, output r${c}, input [1:0] d${c}`),
    ...outputs.map((c) => `output v${c}, input r${c}, output [1:0] d${c}`),
  ];
  return `module ${name} (\n  ${ports.join(',\n  ')}\n);\n  ${body.join('\n  ')}\nendmodule\n`;
}

export function renderFabric(parts: readonly Part[], layout: Fabric['layout']): Fabric {
  const sources = parts.flatMap((part) => (part.kind === 'source' ? part.outputs : []));
  const sinks = parts.flatMap((part) => (part.kind === 'sink' ? part.inputs : []));
  const inner = parts.filter((part) => part.kind !== 'source' && part.kind !== 'sink');
  const texts = inner.map((part, index) => statements(part, `${part.kind}${index}`, layout === 'flat'));
  const modules = parts.some((part) => part.kind === 'queue' && part.isElastic) ? [ELASTIC_QUEUE] : [];
  const instances: string[] = [];
  for (let start = 0; layout === 'hierarchical' && start < inner.length; start += PARTS_PER_MODULE) {
    const group = inner.slice(start, start + PARTS_PER_MODULE);
    const [read, written] = [group.flatMap((part) => part.inputs), group.flatMap((part) => part.outputs)];
    const inputs = read.filter((channel) => !written.includes(channel));
    const outputs = written.filter((channel) => !read.includes(channel));
    const body = written.filter((channel) => read.includes(channel)).map(wires);
    body.push(...texts.slice(start, start + PARTS_PER_MODULE).flat());
    modules.push(moduleText(`block${start}`, inputs, outputs, body));
    const connections = [...inputs, ...outputs].map((c) => `, v${c}, r${c}, d${c}`).join('');
    instances.push(`block${start} u${start} (clk, rst${connections});`);
  }
  const port = (c: number) => `(.valid(v${c}), .ready(r${c}), .data(d${c}))`;
  const body = [
    '/*@ annotate environment;',
    '  clock clk;',
    '  reset rst;',
    ...sources.map((channel, index) => `  source${port(channel)} in${index};`),
    ...sinks.map((channel, index) => `  sink${port(channel)} out${index};`),
    'endannotate */',
    ...inner.flatMap((part) => part.outputs.filter((channel) => !sinks.includes(channel)).map(wires)),
    ...(layout === 'flat' ? texts.flat() : instances),
  ];
  modules.push(moduleText('fabric', sources, sinks, body));
  return { top: 'fabric', verilog: modules.join('\n'), parts, layout };
}
