import type { Span } from '../../base/source.ts';
import type { RawText } from '../ast/index.ts';

/** From `at` to the next segment, the text is spelled at `offset` of `file`. */
interface Segment {
  readonly at: number;
  readonly file: string;
  readonly offset: number;
  /** For the body of a macro: the use that the user wrote. */
  readonly use?: Span;
}

/** The index of the last element whose key is at most `value`, or 0. */
export function lastAtMost<Element>(
  sorted: readonly Element[],
  value: number,
  keyOf: (element: Element) => number,
): number {
  let low = 0;
  let high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (keyOf(sorted[middle]) <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

const startOf = (segment: Segment): number => segment.at;

/** Text that knows where each of its characters was written. */
export class MappedText implements RawText {
  constructor(
    readonly text: string,
    readonly segments: readonly Segment[],
  ) {}

  static at(file: string, offset: number, text: string, use?: Span): MappedText {
    return new MappedText(text, [{ at: 0, file, offset, use }]);
  }

  get span(): Span {
    return this.spanOf(0, this.text.length);
  }

  spanOf(start: number, end: number): Span {
    const index = lastAtMost(this.segments, start, startOf);
    const first = this.segments[index];
    const next = this.segments[index + 1];
    if (!next || end <= next.at) return first.use ?? placeIn(first, start, end);
    const opening = first.use ?? placeIn(first, start, next.at);
    const last = this.segments[lastAtMost(this.segments, end - 1, startOf)];
    const closing = last.use ?? placeIn(last, last.at, end);
    if (opening.file !== closing.file) return opening;
    // A macro may put its arguments in another order.
    return {
      file: opening.file,
      start: Math.min(opening.start, closing.start),
      end: Math.max(opening.end, closing.end),
    };
  }

  /** A name pasted from several pieces is spelled nowhere, which an empty span stands for. */
  spellingOf(start: number, end: number): Span | undefined {
    const index = lastAtMost(this.segments, start, startOf);
    const segment = this.segments[index];
    if (end > (this.segments[index + 1]?.at ?? end)) return placeIn(segment, start, start);
    return segment.use && placeIn(segment, start, end);
  }
}

function placeIn(segment: Segment, start: number, end: number): Span {
  const shift = segment.offset - segment.at;
  return { file: segment.file, start: start + shift, end: end + shift };
}

export class MappedTextBuilder {
  length = 0;
  private readonly pieces: string[] = [];
  private readonly segments: Segment[] = [];

  /** `origin` is where the text stands if nothing is ever added. */
  constructor(private readonly origin: Span) {}

  copy(from: MappedText, start: number, end: number): void {
    this.append(from, start, from.text.slice(start, end));
  }

  /** Keeps the room that the text took, so that what follows stays in the same segment. */
  blank(from: MappedText, start: number, end: number): void {
    this.append(from, start, ' '.repeat(end - start));
  }

  /** Text that is written nowhere. */
  invent(text: string, use: Span): void {
    this.append(MappedText.at('', 0, text, use), 0, text);
  }

  truncate(length: number): void {
    while (this.length > length) this.length -= this.pieces.pop()?.length ?? this.length;
    while (this.segments.length > 0 && this.segments[this.segments.length - 1].at >= this.length) this.segments.pop();
  }

  build(): MappedText {
    const { file, start } = this.origin;
    return this.length === 0 ? MappedText.at(file, start, '') : new MappedText(this.pieces.join(''), this.segments);
  }

  private append(from: MappedText, start: number, text: string): void {
    if (text === '') return;
    const end = start + text.length;
    for (let index = lastAtMost(from.segments, start, startOf); from.segments[index]?.at < end; index++) {
      const { at, file, offset, use } = from.segments[index];
      const begin = Math.max(at, start);
      const added = { at: this.length + begin - start, file, offset: offset + begin - at, use };
      const last = this.segments.at(-1);
      const continues = last?.file === file && last.use === use && added.offset - last.offset === added.at - last.at;
      if (!continues) this.segments.push(added);
    }
    this.pieces.push(text);
    this.length = this.length + text.length;
  }
}
