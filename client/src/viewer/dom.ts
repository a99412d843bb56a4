import type { Verdict } from '../../../server/src/model/goal.ts';
import { element, type Markup } from '../../../server/src/report/drawing/element.ts';
import { verdictBadge } from '../../../server/src/report/drawing/symbols.ts';

const svgNamespace = 'http://www.w3.org/2000/svg';

export function toNode(markup: Markup | string, insideSvg = false): Node {
  if (typeof markup === 'string') return document.createTextNode(markup);
  const isSvg = insideSvg || markup.tag === 'svg';
  const node = isSvg ? document.createElementNS(svgNamespace, markup.tag) : document.createElement(markup.tag);
  for (const [name, value] of Object.entries(markup.attributes)) {
    if (value !== undefined) node.setAttribute(name, String(value));
  }
  for (const child of markup.children) node.appendChild(toNode(child, isSvg));
  return node;
}

function identityOf(node: Element): string {
  return JSON.stringify({ ...(node as HTMLElement).dataset, packets: undefined });
}

/** Replaces what `parent` holds, and keeps the keyboard focus on the same control. */
export function fill(parent: Element, ...content: (Markup | string | false | undefined)[]): void {
  const active = document.activeElement;
  const focused = active && parent.contains(active) ? identityOf(active) : undefined;
  parent.replaceChildren(
    ...element('', {}, content).children.map((child) => toNode(child, parent instanceof SVGElement)),
  );
  if (focused === undefined) return;
  const controls = [...parent.querySelectorAll<HTMLElement>('button, [tabindex]')];
  controls.find((control) => identityOf(control) === focused)?.focus({ preventScroll: true });
}

export function find<Found extends Element = HTMLElement>(selector: string): Found {
  const found = document.querySelector<Found>(selector);
  if (!found) throw new Error(`The page has no ${selector}`);
  return found;
}

const icons = {
  zoomIn: 'M3 8H13M8 3V13',
  zoomOut: 'M3 8H13',
  fit: 'M2.5 6V2.5H6M10 2.5H13.5V6M13.5 10V13.5H10M6 13.5H2.5V10',
  expand: 'M4 6L8 2.5L12 6M4 10L8 13.5L12 10',
  collapse: 'M4 2.5L8 6L12 2.5M4 13.5L8 10L12 13.5',
  sidebar: 'M2 3H14V13H2ZM10 3V13',
  first: 'M4 3V13M12 3L7 8L12 13',
  back: 'M10.5 3L5.5 8L10.5 13',
  forward: 'M5.5 3L10.5 8L5.5 13',
  play: 'M4.5 2.5L13 8L4.5 13.5Z',
  pause: 'M5.5 3V13M10.5 3V13',
  close: 'M3.5 3.5L12.5 12.5M12.5 3.5L3.5 12.5',
};

export function iconButton(action: string, title: string, icon: keyof typeof icons): Markup {
  const picture = element('svg', { width: 16, height: 16 }, element('path', { d: icons[icon] }));
  return element('button', { class: 'icon', 'data-action': action, title, 'aria-label': title }, picture);
}

export function verdictIcon(verdict: Verdict | undefined): Markup {
  const picture = verdict
    ? verdictBadge(verdict, { x: 9, y: 9 })
    : element('circle', { class: 'unrun', cx: 9, cy: 9, r: 5 });
  return element(
    'svg',
    { class: 'verdict', width: 18, height: 18, role: 'img', 'aria-label': verdict ?? 'not run' },
    picture,
  );
}

/** Messages set names between backticks. */
export function sentence(text: string): (Markup | string)[] {
  return text.split('`').map((part, index) => (index % 2 === 1 ? element('code', {}, part) : part));
}
