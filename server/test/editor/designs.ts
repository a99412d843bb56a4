import { example } from './client.ts';

export const fabrics: Readonly<Record<string, string>> = Object.fromEntries(
  ['xmas.v', 'fork_join.v', 'virtual_channels.v', 'mesh.v'].map((name) => [name, example(`fabrics/${name}`)]),
);

export const loop = `module link (input clk, input have, input room, output reg sent);
  wire valid, ready;
  assign valid = have & ready;
  assign ready = room & valid;
  always @(posedge clk) sent <= valid;
endmodule
`;

/** No engine finds the factors of this product of two large primes, so its proof runs until it is stopped. */
export const endless = `module endless (input clk, input [63:0] a, input [63:0] b);
  reg [127:0] product = 0;
  always @(posedge clk) product <= a * b;
  hard: assert property (@(posedge clk) product != 128'd${(2n ** 64n - 59n) * (2n ** 63n - 25n)});
endmodule
`;

export function withoutAnnotations(text: string): string {
  return text.replace(/\/\*@[\s\S]*?\*\//g, '');
}
