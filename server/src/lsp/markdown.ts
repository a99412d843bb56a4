// Names come from the user's source, where an escaped identifier may hold any mark. None may become markup.

function fenceFor(text: string, shortest: number): string {
  return '`'.repeat(Math.max(shortest, ...(text.match(/`+/g) ?? []).map((run) => run.length + 1)));
}

export function codeSpan(text: string): string {
  const fence = fenceFor(text, 1);
  const padding = fence.length > 1 ? ' ' : '';
  return `${fence}${padding}${text.replace(/\s*\n\s*/g, ' ')}${padding}${fence}`;
}

export function codeBlock(lines: readonly string[], language = 'text'): string {
  const text = lines.join('\n');
  const fence = fenceFor(text, 3);
  return `${fence}${language}\n${text}\n${fence}`;
}

/** A message, in which names stand between backticks. */
export function prose(message: string): string {
  const parts = message.split('`').map((part, index) => {
    if (index % 2 === 1 && part !== '') return codeSpan(part);
    return part.replace(/[\\*_[\]<>&#|~!$]/g, '\\$&').replace(/\n\s*/g, '  \n');
  });
  return parts.join('');
}

/** VS Code finds links in notifications and icons in titles, though the protocol calls both plain text. */
export function inert(text: string): string {
  return text.replace(/([\]$])\(/g, '$1\u200b(');
}
