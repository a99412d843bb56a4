import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { builtPath } from '../base/assets.ts';
import type { SourceText, Span } from '../base/source.ts';
import { viewerPage } from './page.ts';
import { type Excerpt, excerptKey, type View } from './view.ts';

const linesAround = 5;

function excerptAt(source: SourceText, span: Span): Excerpt {
  const { line } = source.positionAt(span.start);
  const first = Math.max(0, line - linesAround);
  const count = Math.min(source.lineCount, line + linesAround + 1) - first;
  const lines = Array.from({ length: count }, (_, index) => source.lineText(first + index));
  return { file: span.file, line: line + 1, firstLine: first + 1, lines };
}

function isSpan(key: string, value: unknown): value is Span {
  return key === 'span' && typeof value === 'object';
}

/** The viewer as one file that needs nothing else. Paths in it are relative to `folder`. */
export function htmlReport(views: readonly View[], sourceOf: (file: string) => SourceText, folder: string): string {
  const excerpts: Record<string, Excerpt> = {};
  const portable = JSON.stringify(views, (key, value: unknown) => {
    if (!isSpan(key, value)) return value;
    const span = { ...value, file: relative(folder, value.file) };
    excerpts[excerptKey(span)] ??= excerptAt(sourceOf(value.file), span);
    return span;
  });
  return viewerPage({
    title: `Weft: ${views.map((view) => view.title).join(', ')}`,
    style: readFileSync(builtPath('viewer.css'), 'utf8'),
    script: { text: readFileSync(builtPath('viewer.js'), 'utf8') },
    embedded: { views: JSON.parse(portable), excerpts },
  });
}
