// Takes ports of every style apart into named vectors, so that recognition sees one style only.
import { remember } from '../../base/collections.ts';
import { type Layout, layoutWidth, type Module, type Port } from '../../circuit/netlist.ts';
import { sourceName, wordsOf } from '../names.ts';
import type { Tap } from './bus.ts';

/** A port, or a member of a port that is a struct. In an array of structs, it is that member of every element. */
export interface Terminal {
  readonly port: Port;
  /** Without the indices of its elements. */
  readonly name: string;
  /** Of the struct around it, if there is one, and then its own. */
  readonly outerWords: readonly string[];
  readonly ownWords: readonly string[];
  readonly isInput: boolean;
  readonly width: number;
  /** In the order of their indices. */
  readonly elements: readonly Tap[];
  readonly layout: Layout;
}

interface Place {
  readonly text: string;
  readonly offset: number;
}

type ArrayLayout = Extract<Layout, { kind: 'array' }>;

const terminals: WeakMap<Module['ports'], readonly Terminal[]> = new WeakMap();

export const wordsOfTerminal = ({ outerWords, ownWords }: Terminal): string[] => [...outerWords, ...ownWords];

function hasMembers(layout: Layout): boolean {
  if (layout.kind === 'array') return hasMembers(layout.element);
  // The members of a union overlap, and none of them is the signal.
  return (
    layout.kind === 'struct' && layout.fields.reduce((sum, each) => sum + layoutWidth(each.layout), 0) === layout.width
  );
}

function elementsOf({ left, right, element }: ArrayLayout, { text, offset }: Place): Place[] {
  const stride = layoutWidth(element);
  return Array.from({ length: Math.abs(left - right) + 1 }, (_, step) => {
    const index = Math.min(left, right) + step;
    return { text: `${text}[${index}]`, offset: offset + stride * Math.abs(index - right) };
  });
}

function terminalsOfPort(module: Module, port: Port): Terminal[] {
  const { span, layout: whole } = module.signals[port.signal];
  const isInput = port.direction === 'input';
  const visit = (layout: Layout, members: readonly string[], places: readonly Place[]): Terminal[] => {
    if (layout.kind === 'array' && hasMembers(layout)) {
      return visit(
        layout.element,
        members,
        places.flatMap((place) => elementsOf(layout, place)),
      );
    }
    if (layout.kind === 'struct' && hasMembers(layout)) {
      return layout.fields.flatMap((field) => {
        const inner = places.map(({ text, offset }) => ({
          text: `${text}.${field.name}`,
          offset: offset + field.offset,
        }));
        return visit(field.layout, [...members, field.name], inner);
      });
    }
    const width = layoutWidth(layout);
    const elements = places.map(
      ({ text, offset }): Tap => ({ text, span, width, isReceived: isInput, source: { signal: port.signal, offset } }),
    );
    const [outerWords, ownWords] =
      members.length > 0 ? [wordsOf(port.name), members.flatMap(wordsOf)] : [[], wordsOf(port.name)];
    const name = [port.name, ...members].join('.');
    return [{ port, name, outerWords, ownWords, isInput, width: width * places.length, elements, layout }];
  };
  return visit(whole, [], [{ text: sourceName(port.name), offset: 0 }]);
}

export function terminalsOf(module: Module): readonly Terminal[] {
  return remember(terminals, module.ports, () =>
    module.ports
      .filter(({ direction }) => direction !== 'inout')
      .flatMap((port) => terminalsOfPort(module, port))
      .filter(({ width }) => width > 0),
  );
}

function split(tap: Tap, layout: Layout, count: number): Tap[] {
  if (count === 1 || !('signal' in tap.source)) return [tap];
  const { signal, offset } = tap.source;
  const width = tap.width / count;
  const part = (place: Place): Tap => ({ ...tap, text: place.text, width, source: { signal, offset: place.offset } });
  const array = layout.kind === 'array' ? layout : { left: tap.width - 1, right: 0, element: { kind: 'bit' } as const };
  const length = Math.abs(array.left - array.right) + 1;
  if (count % length === 0) {
    const elements = elementsOf({ kind: 'array', ...array }, { text: tap.text, offset });
    const whole = (place: Place): Tap => ({ ...part(place), width: tap.width / length });
    return elements.flatMap((place) => split(whole(place), array.element, count / length));
  }
  const step = length / count;
  return Array.from({ length: count }, (_, lane) => {
    const [low, high] = [lane * step, (lane + 1) * step - 1].map(
      (index) => Math.floor(index) + Math.min(array.left, array.right),
    );
    const isRising = array.left < array.right;
    const text = `${tap.text}[${isRising ? `${low}:${high}` : `${high}:${low}`}]`;
    return part({ text, offset: offset + width * (isRising ? count - 1 - lane : lane) });
  });
}

/** The share of each lane; undefined if it cannot be dealt out evenly. */
export function lanesOf({ elements, layout }: Terminal, lanes: number): Tap[][] | undefined {
  if (elements.length % lanes === 0) {
    const size = elements.length / lanes;
    return Array.from({ length: lanes }, (_, lane) => elements.slice(lane * size, (lane + 1) * size));
  }
  const each = lanes / elements.length;
  if (!Number.isInteger(each) || elements[0].width % each !== 0) return undefined;
  return elements.flatMap((element) => split(element, layout, each)).map((tap) => [tap]);
}

/** A whole port, whatever its type. */
export function tapOfPort(module: Module, { name, direction, signal }: Port): Tap {
  const { span, width } = module.signals[signal];
  return { text: sourceName(name), span, width, isReceived: direction === 'input', source: { signal, offset: 0 } };
}

/** Each bit of a port, as a value of its own. */
export function bitsOfPort(module: Module, port: Port): Tap[] {
  const whole = tapOfPort(module, port);
  return split(whole, module.signals[port.signal].layout, whole.width);
}
