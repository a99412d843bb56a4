// For each protocol, a design that is only wires from a port `s` to a port `m`. Each agent then meets the other's checker.

/** Signals as `name` or `name:width`. Of those that `control`, the `harmless` ties leave correct ports, such as one that never sends. */
const AXI_LITE = {
  forward: 'awvalid awaddr:4 wvalid wdata:8 bready arvalid araddr:4 rready',
  back: 'awready wready bvalid bresp:2 arready rvalid rdata:8 rresp:2',
  control: 'awvalid wvalid bready arvalid rready awready wready bvalid arready rvalid',
};
const burst = (channel, lengthWidth, lockWidth) =>
  `${channel}id ${channel}addr:13 ${channel}len:${lengthWidth} ${channel}size:3 ${channel}burst:2 ${channel}lock:${lockWidth} ${channel}cache:4`;
const axi = (lengthWidth, lockWidth, more = '') => ({
  forward: `awvalid ${burst('aw', lengthWidth, lockWidth)} wvalid wdata:16 wstrb:2 wlast bready arvalid ${burst('ar', lengthWidth, lockWidth)} rready ${more}`,
  back: 'awready wready bvalid bid bresp:2 arready rvalid rid rdata:16 rresp:2 rlast',
  control: `${AXI_LITE.control} wlast rlast bid rid`,
});
const wishbone = (stall) => ({
  forward: 'cyc stb we adr:4 dat_w:8',
  back: `ack err dat_r:8 ${stall}`,
  control: `cyc stb ack ${stall}`,
});

export const LINKS = {
  AXI4: { checker: 'axi4', ...axi(8, 1) },
  AXI3: { checker: 'axi3', ...axi(4, 2, 'wid') },
  'AXI-Lite': { checker: 'axi_lite', ...AXI_LITE },
  'AXI-Stream': {
    checker: 'axi_stream',
    forward: 'tvalid tdata:16 tkeep:2 tstrb:2 tlast',
    back: 'tready',
    control: 'tvalid tready tlast',
    // Frames of one beat each.
    harmless: 'tlast=1',
  },
  APB: {
    checker: 'apb',
    forward: 'psel penable pwrite paddr:4 pwdata:8 pstrb',
    back: 'pready prdata:8 pslverr',
    control: 'psel penable pready',
  },
  AHB: {
    checker: 'ahb',
    forward: 'htrans:2 haddr:11 hwrite hsize:3 hburst:3 hwdata:16',
    back: 'hready hresp hrdata:16',
    control: 'htrans hready hresp',
    // A manager that is always idle, and a subordinate that has no errors.
    harmless: 'htrans=0 hresp=0',
  },
  'classic Wishbone': { checker: 'wishbone', ...wishbone('') },
  'pipelined Wishbone': { checker: 'wishbone', ...wishbone('stall') },
  'req/gnt': { checker: 'req_gnt', forward: 'req addr:4', back: 'gnt rvalid rdata:4', control: 'req gnt rvalid' },
  'valid/ready': {
    checker: 'valid_ready',
    forward: 'valid data:4 last',
    back: 'ready',
    control: 'valid ready last',
    harmless: 'last=1',
  },
  'valid/yumi': { checker: 'valid_yumi', forward: 'v data:4', back: 'yumi', control: 'v yumi' },
  'ready-then-valid': {
    checker: 'ready_then',
    forward: 'v data:4',
    back: 'ready_then',
    control: 'v ready_then',
    harmless: 'v=0',
  },
  'FIFO write': {
    checker: 'fifo_write',
    forward: 'push data:4',
    back: 'full',
    control: 'push full',
    harmless: 'push=0',
  },
  'FIFO read': { checker: 'fifo_read', forward: 'empty data:4', back: 'pop', control: 'empty pop' },
  'credit link': { checker: 'credit', forward: 'valid data:4', back: 'credit', control: 'valid credit' },
};

const ROLES = {
  req_gnt: (side) => `.valid(${side}_req), .ready(${side}_gnt), .data(${side}_addr), .rvalid(${side}_rvalid)`,
  valid_yumi: (side) => `.valid(${side}_v), .ready(${side}_yumi), .data(${side}_data)`,
  ready_then: (side) => `.valid(${side}_v), .ready(${side}_ready_then), .data(${side}_data)`,
  fifo_write: (side) => `.valid(${side}_push), .ready(!${side}_full), .data(${side}_data)`,
  fifo_read: (side) => `.valid(!${side}_empty), .ready(${side}_pop), .data(${side}_data)`,
  credit: (side) => `.prefix(${side}_), .credits(2)`,
};

const parsed = (names) =>
  names
    .split(' ')
    .filter(Boolean)
    .map((each) => ({ name: each.split(':')[0], width: Number(each.split(':')[1] ?? 1) }));

export const portsOf = ({ forward, back }) =>
  parsed(`${forward} ${back}`).flatMap(({ name }) => [`s_${name}`, `m_${name}`]);

/** `tied` gives some outputs, by their name without `s_` or `m_`, another value. `body` goes inside the module. */
export function linkText(link, { isDeclared = false, tied = {}, body = '' } = {}) {
  const wires = [
    ...parsed(link.forward).map((signal) => ({ ...signal, from: 's', to: 'm' })),
    ...parsed(link.back).map((signal) => ({ ...signal, from: 'm', to: 's' })),
  ];
  const ports = wires.flatMap(({ name, width, from, to }) => {
    const range = width > 1 ? `[${width - 1}:0] ` : '';
    return [`input ${range}${from}_${name}`, `output ${range}${to}_${name}`];
  });
  const line = (side) => `${link.checker}(${ROLES[link.checker]?.(side) ?? `.prefix(${side}_)`}) ${side};`;
  return `module top (input clk, input rst, ${ports.join(', ')});
    reg turn;
    always @(posedge clk) if (rst) turn <= 0; else turn <= !turn;
    ${wires.map(({ name, from, to }) => `assign ${to}_${name} = ${tied[name] ?? `${from}_${name}`};`).join('\n')}
    ${isDeclared ? `/*@ annotate checker; ${line('s')} ${line('m')} endannotate */` : ''}
    ${body}
  endmodule`;
}

export const notProved = ({ goals }) =>
  goals
    .filter(({ verdict }) => verdict !== 'proved')
    .map(({ name, verdict, reason }) => `${name} ${verdict}: ${reason}`);
