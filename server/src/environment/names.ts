// How the names of ports are read.

const RESET_WORD = /^(?:n?[ahps]?|sys|sync|async|por)(?:rst|reset)[nb]?\d*$/;
const LOW_WORD = /^(?:n|ni|b|l|n[ahps]?(?:rst|reset)|\w*(?:rst|reset)[nb])\d*$/;
const CLOCK_WORD = /^[ahps]?(?:clk|clock)$/;
const DIRECTION_WORD = /^(?:i|o|in|out)$/;
/** These tell the two structs of one bus apart. */
const SIDE_WORD = /^(?:reqs?|requests?|re?sps?|responses?|mosi|miso|m2s|s2m|h2d|d2h|fwd|bwd|forward|back(?:ward)?)$/;
const DISTURBING_WORD =
  /^(?:flush|clr|clear|kill|abort|cancel|pause|halt|freeze|drop|withhold|test|testmode|scan|sleep|disable)\d*$/;
const ENABLING_WORD = /^(?:en|ena|enable|ce|clken|run)$/;
/** These may be the ready of a handshake whose valid was not found. */
const HOLDING_WORD = /^(?:stall|hold|wait|busy)$/;
const YIELDING_WORD = /^(?:ready|rdy|gnt|grant)$/;

/** `s_axis_tValid0` gives `s`, `axis`, `t`, `valid`, `0`. */
export function wordsOf(name: string): string[] {
  const spaced = name.replace(/(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Za-z])(?=\d)/g, '_');
  return spaced
    .toLowerCase()
    .split(/[^a-z\d]+/)
    .filter(Boolean);
}

export const isDirectionWord = (word: string): boolean => DIRECTION_WORD.test(word);

/** Without the words that say which way a signal or its struct goes. */
export function withoutSides(words: readonly string[]): string[] {
  const joined = words.join(' ').replace(/\b([mshd]) 2([mshd])\b/g, '$12$2');
  return joined.split(' ').filter((word) => word !== '' && !SIDE_WORD.test(word) && !isDirectionWord(word));
}

export const isNamedReset = (name: string): boolean => wordsOf(name).some((word) => RESET_WORD.test(word));

/** ARESETn, HRESETn and PRESETn, which their standards make the reset of a bus, and active low. */
export const isNamedBusReset = (name: string): boolean => /(?:^|_)[ahp]reset_?n(?![a-z])/i.test(name);

export const isNamedActiveLow = (name: string): boolean => wordsOf(name).some((word) => LOW_WORD.test(word));

export function isNamedClock(name: string): boolean {
  const words = wordsOf(name);
  return words.some((word) => CLOCK_WORD.test(word)) && !words.some((word) => /^(?:en|enable|sel|div)$/.test(word));
}

/** Whether it is named like a `flush` or an `enable`, which steers a whole design. */
export function isNamedControl(name: string): boolean {
  const words = wordsOf(name);
  return words.some((word) => DISTURBING_WORD.test(word) || (word !== 'en' && ENABLING_WORD.test(word)));
}

/** The level at which an input of this name leaves a design in peace. */
export function calmLevelByName(name: string): boolean | undefined {
  const words = wordsOf(name).filter((word) => !/^\d+$/.test(word));
  const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  const isActiveLow = words.length > 1 && /^n[io]?$/.test(words.at(-1) ?? '');
  if (has(DISTURBING_WORD) || has(HOLDING_WORD)) return isActiveLow;
  const isOfPort = has(/^(?:wr|rd|write|read)$/) && !has(/^enable$/);
  return has(YIELDING_WORD) || (has(ENABLING_WORD) && !isOfPort) ? !isActiveLow : undefined;
}

/** What the name of a clock or reset says beyond that: the `src` of `src_rst_ni`. */
export function domainWords(name: string): string[] {
  const isPlain = (word: string): boolean =>
    [RESET_WORD, LOW_WORD, CLOCK_WORD, /^[io]$/].some((pattern) => pattern.test(word));
  const words = wordsOf(name);
  // A leading `b` or `n` names a side, as in `b_rst`.
  return words.filter((word, place) => !isPlain(word) || (place === 0 && /^[bln]$/.test(word)));
}

/** The one clock or reset whose name has most in common with that of a signal. */
export function nearestByName<Item>(
  items: readonly Item[],
  nameOf: (item: Item) => string,
  to: string,
): Item | undefined {
  const words = wordsOf(to);
  const scores = items.map((item) => {
    const own = domainWords(nameOf(item));
    return own.every((word) => words.includes(word)) ? own.length : -1;
  });
  const best = Math.max(0, ...scores);
  return scores.filter((score) => score === best).length === 1 ? items[scores.indexOf(best)] : undefined;
}

/** The port that a member or a select is of. */
export const outermostName = (name: string): string => name.replace(/[.[].*/s, '');

/** Equal for the lanes of a vector. */
export const withoutIndices = (name: string): string => name.replace(/\[\d+\]/g, '');

/** A name as an annotation has to write it. */
export function sourceName(name: string): string {
  return /^[A-Za-z_][\w$]*(?:\[\d+\])*(?:\.[A-Za-z_][\w$]*)*$/.test(name) ? name : `\\${name} `;
}
