import { stringPattern } from './lexer.ts';

/** What a file may hold, as far as a scan of its preprocessed text can tell. It errs towards too much. */
export interface Outline {
  /** Of definitions and packages. */
  readonly names: readonly string[];
  /** There is text outside all definitions: declarations of `$unit`, or binds. */
  readonly hasLooseItems: boolean;
}

const kinds = 'module|interface|program|checker|package|primitive';
const name = String.raw`[A-Za-z_][\w$]*|\\\S+`;
const landmarks = new RegExp(
  String.raw`${stringPattern}|\b(?:macro)?(${kinds})\b(?=\s+(?:(?:static|automatic)\s+)?(${name}))|\bend(${kinds})\b(?:\s*:\s*(?:${name}))?`,
  'g',
);

/** Lets a workspace find a module without parsing every file. */
export function outlineOf(text: string): Outline {
  const names: string[] = [];
  let hasLooseItems = false;
  let openKind: string | undefined;
  let outsideFrom = 0;
  for (const { 0: piece, 1: opened, 2: written, 3: closed, index } of text.matchAll(landmarks)) {
    if (opened) names.push(written.replace(/^\\/, ''));
    if (opened && !openKind) {
      hasLooseItems ||= /[^\s;]/.test(text.slice(outsideFrom, index));
      openKind = opened;
    } else if (closed && closed === openKind) {
      openKind = undefined;
      outsideFrom = index + piece.length;
    }
  }
  // A definition that never closes may be a misread `virtual interface` or `interface class`.
  return { names, hasLooseItems: hasLooseItems || /[^\s;]/.test(text.slice(outsideFrom)) };
}
