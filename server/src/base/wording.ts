/** `1 queue`, `3 queues`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** `a, b and c`, or `a, b and 4 more` past `most` names. */
export function listed(names: readonly string[], most = 6): string {
  const shown = names.length > most ? [...names.slice(0, most), `${names.length - most} more`] : names;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}

/** For XML and HTML, in text and in quoted attributes. Characters that XML forbids become U+FFFD. */
export function escapeMarkup(text: string): string {
  return text
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd');
}

/** Each with a space before it. Those with no value are left out. */
export function markupAttributes(values: Readonly<Record<string, string | number | undefined>>): string {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}="${escapeMarkup(`${value}`)}"`)
    .join('');
}

/** The reason for an `unknown`, from what a construct's own diagnostic says. */
export function dependsOnUnmodelled(message: string): string {
  return `it depends on what is not modelled: ${message.replace(/^Weft does not model |\.$/g, '')}`;
}

function editDistance(first: string, second: string): number {
  let row = Array.from({ length: second.length + 1 }, (_, at) => at);
  for (let line = 0; line < first.length; line++) {
    const next = [line + 1];
    for (let at = 0; at < second.length; at++) {
      next.push(Math.min(next[at] + 1, row[at + 1] + 1, row[at] + (first[line] === second[at] ? 0 : 1)));
    }
    row = next;
  }
  return row[second.length];
}

/** A sentence that offers the nearest of `names`, or nothing if none is near. */
export function suggestion(name: string, names: Iterable<string>): string {
  let best: string | undefined;
  let least = Math.min(3, Math.floor((name.length + 1) / 3) + 1);
  for (const other of names) {
    if (Math.abs(other.length - name.length) >= least || other === name) continue;
    const distance = editDistance(name.toLowerCase(), other.toLowerCase());
    if (distance < least) [best, least] = [other, distance];
  }
  return best === undefined ? '' : ` Did you mean \`${best}\`?`;
}
