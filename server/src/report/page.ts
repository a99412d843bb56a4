import { createHash, randomBytes } from 'node:crypto';
import { escapeMarkup } from '../base/wording.ts';
import { themedStyle } from './drawing/style.ts';
import type { EmbeddedViews } from './view.ts';

export interface PageParts {
  readonly title: string;
  readonly style: string;
  readonly script: { readonly text: string } | { readonly address: string };
  readonly embedded?: EmbeddedViews;
}

function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

function scriptOf({ script }: PageParts): { tag: string; source: string } {
  if ('text' in script) return { tag: `<script>${script.text}</script>`, source: hashSource(script.text) };
  const nonce = randomBytes(18).toString('base64');
  return {
    tag: `<script nonce="${nonce}" src="${escapeMarkup(script.address)}"></script>`,
    source: `'nonce-${nonce}'`,
  };
}

/** The viewer's page. Its policy admits this one script and this one style sheet, and nothing from anywhere else. */
export function viewerPage(parts: PageParts): string {
  const style = parts.style + themedStyle;
  const script = scriptOf(parts);
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${hashSource(style)}; script-src ${script.source}`;
  const data = parts.embedded && JSON.stringify(parts.embedded).replaceAll('<', '\\u003c');
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeMarkup(parts.title)}</title>
<style>${style}</style>
</head>
<body>
${data ? `<script type="application/json" id="embedded">${data}</script>` : ''}
${script.tag}
</body>
</html>
`;
}
