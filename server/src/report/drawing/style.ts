const lightPalette = {
  paper: '#ffffff',
  ink: '#24292f',
  muted: '#6e7781',
  accent: '#0969da',
  proved: '#1a7f37',
  refuted: '#cf222e',
  unknown: '#9a6700',
};

type Colour = keyof typeof lightPalette;

function styleWith(colour: (name: Colour) => string): string {
  return `
.scene text { font: 11px ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace; fill: ${colour('ink')}; }
.scene .label, .scene .count, .wait text { text-anchor: middle; }
.scene .count { font-size: 10px; font-weight: bold; fill: ${colour('accent')}; }
.scene .title { font-weight: bold; }
.scene .detail { fill: ${colour('muted')}; }
.scene .warning { font-weight: bold; fill: ${colour('unknown')}; }
.body, .line, .bar, .slots, .chevron { fill: none; stroke: ${colour('ink')}; stroke-width: 1.5; stroke-linejoin: round; }
.body { fill: ${colour('paper')}; }
.bar { stroke-width: 3; }
.slots, .gauge .body { stroke-width: 1; }
.merge .body { fill: ${colour('ink')}; fill-opacity: 0.22; }
.eager .body, .eager .line, .chevron { stroke: ${colour('muted')}; }
.logic .body, .logic .line, .unfair .body { stroke: ${colour('unknown')}; }
.logic .body { stroke-dasharray: 3 2; }
.packet { fill: ${colour('accent')}; }
.halo { fill: ${colour('accent')}; fill-opacity: 0; }
.frame { fill: ${colour('muted')}; fill-opacity: 0.06; stroke: ${colour('muted')}; stroke-opacity: 0.45; }
.closed .frame { fill-opacity: 0.12; stroke-opacity: 1; }
.wire { fill: none; stroke: ${colour('muted')}; stroke-width: 1.3; }
.channel .head { fill: ${colour('muted')}; }
.faded { opacity: 0.5; }
.closed.faded .faded { opacity: 1; }
.lit > .halo, .lit > .toggle > .frame { fill: ${colour('accent')}; fill-opacity: 0.18; stroke: ${colour('accent')}; stroke-width: 1.5; }
.node.stuck .body, .gauge.stuck .body { stroke: ${colour('refuted')}; stroke-width: 2; }
.node.stuck .packet, .gauge.stuck .packet { fill: ${colour('refuted')}; }
.badge .outline { stroke: ${colour('paper')}; stroke-width: 1.2; }
.badge .sign { fill: none; stroke: ${colour('paper')}; stroke-width: 1.7; stroke-linecap: round; stroke-linejoin: round; }
.badge.proved { fill: ${colour('proved')}; }
.badge.refuted { fill: ${colour('refuted')}; }
.badge.unknown { fill: ${colour('unknown')}; }
.wait { fill: ${colour('refuted')}; pointer-events: none; }
.wait .arc { fill: none; stroke: ${colour('refuted')}; stroke-width: 2; stroke-dasharray: 6 4; }
.scene .wait text { fill: ${colour('paper')}; font-size: 10px; font-weight: bold; }
`;
}

/** Literal colours, since many programs that read SVG know no CSS variables. */
export const printedStyle: string = styleWith((name) => lightPalette[name]);

/** Takes each colour from the page's variable of the same name. */
export const themedStyle: string = styleWith((name) => `var(--${name})`);

export const paperColour: string = lightPalette.paper;
