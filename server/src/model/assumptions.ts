import { listed } from '../base/wording.ts';
import type { Handshake } from '../circuit/netlist.ts';
import type { Environment } from './inference/environment.ts';

function marked(text: string, environment: Environment): string {
  return environment.inferred ? `${text} (inferred)` : text;
}

export function describeResets(environment: Environment, mayRecur: boolean): string[] {
  const later = mayRecur ? 'and free after it' : 'and never again';
  const idle = environment.inferred && !mayRecur ? environment.idleResets : [];
  const clocks = environment.inferred ? environment.clocks.map(({ text }) => `\`${text}\``) : [];
  return [
    ...(clocks.length > 0 ? [`${listed(clocks)} ${clocks.length > 1 ? 'are clocks' : 'is the clock'}`] : []),
    ...environment.resets.map(({ text }) => `reset \`${text}\` is asserted in the first cycle, ${later}`),
    ...idle.map(({ text }) => `reset \`${text}\` is never asserted, as registers start at their initial values`),
  ].map((text) => marked(text, environment));
}

export function describeSource({ name, valid, data, fair }: Handshake, environment: Environment): string {
  const held = `holds \`${valid.text}\`${data ? ` and \`${data.text}\`` : ''} until it is accepted`;
  return marked(`source \`${name}\` ${fair ? 'offers infinitely often, and ' : ''}${held}`, environment);
}

export function describeSink({ name, valid, ready }: Handshake, environment: Environment): string {
  return marked(`sink \`${name}\` never leaves \`${valid.text}\` waiting for \`${ready.text}\` for ever`, environment);
}
