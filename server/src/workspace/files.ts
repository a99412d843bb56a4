import { readFileSync, statSync } from 'node:fs';
import { remember } from '../base/collections.ts';
import { InputError } from '../base/diagnostic.ts';
import { SourceText } from '../base/source.ts';
import { readingLimits } from '../syntax/limits.ts';
import { decode } from './encoding.ts';

const reasons: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission is denied',
  ELOOP: 'its links form a loop',
};

export function kindOfPath(path: string): 'file' | 'folder' | undefined {
  try {
    const status = statSync(path, { throwIfNoEntry: false });
    return status?.isFile() ? 'file' : status?.isDirectory() ? 'folder' : undefined;
  } catch {
    return undefined;
  }
}

/** Throws an `InputError`. */
export function readText(file: string): string {
  let reason: string;
  try {
    const status = statSync(file);
    if (!status.isFile()) reason = status.isDirectory() ? 'it is a folder' : 'it is not a plain file';
    else if (status.size > readingLimits.fileBytes)
      reason = `it is larger than ${readingLimits.fileBytes / 2 ** 20} MB, which is Weft's limit on file size`;
    else {
      const text = decode(readFileSync(file));
      // A stray NUL, as in a comment, does not make a file binary.
      if (text.slice(0, 4096).split('\0').length <= 3) return text;
      reason = 'it is not a text file';
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    reason = reasons[code ?? ''] ?? message;
  }
  throw new InputError(`Cannot read ${file}: ${reason}.`);
}

/** The texts of files: unsaved buffers first, then the disk. A text stays the same object until it changes. */
export class Files {
  /** Grows with each change. */
  revision = 0;
  private readonly overlays = new Map<string, SourceText>();
  private readonly saved = new Map<string, SourceText | InputError>();
  private readonly presence = new Map<string, boolean>();

  /** Every path that was read or looked for. */
  get consulted(): string[] {
    return [...new Set([...this.saved.keys(), ...this.presence.keys()])];
  }

  hasOverlay(file: string): boolean {
    return this.overlays.has(file);
  }

  exists(file: string): boolean {
    return this.overlays.has(file) || remember(this.presence, file, () => kindOfPath(file) === 'file');
  }

  tryRead(file: string): SourceText | InputError {
    return this.overlays.get(file) ?? remember(this.saved, file, () => load(file));
  }

  read(file: string): SourceText {
    const source = this.tryRead(file);
    if (source instanceof InputError) throw source;
    return source;
  }

  setOverlay(file: string, text: string | undefined): void {
    const before = this.overlays.get(file) ?? this.saved.get(file);
    if (text === undefined) {
      if (before && this.overlays.delete(file)) this.saved.set(file, before);
      this.changedOnDisk(file);
      return;
    }
    const plain = text.replace(/^\ufeff/, '');
    const isSame = before instanceof SourceText && before.text === plain;
    this.overlays.set(file, isSame ? before : new SourceText(file, plain));
    if (!isSame) this.revision++;
  }

  changedOnDisk(file: string): void {
    const before = this.saved.get(file);
    this.presence.delete(file);
    this.revision++;
    if (!before) return;
    const now = load(file);
    if (!(before instanceof SourceText && now instanceof SourceText && before.text === now.text))
      this.saved.set(file, now);
  }
}

function load(file: string): SourceText | InputError {
  try {
    return new SourceText(file, readText(file));
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}
