// Random SVA, each formula with its meaning on a word, written straight from the definitions of IEEE 1800 annex F
// and of Gordon's semantics of PSL. It shares nothing with the product's translation or its rewriting.

/** Matches longer than this are not looked for. The words repeat every few letters, so nothing new comes later. */
const HORIZON = 36;
const PREFIXES = 14;
const upTo = (least, most) => Array.from({ length: Math.max(0, most - least + 1) }, (_, index) => least + index);
const union = (sets) => [...new Set(sets.flat())].filter((length) => length <= HORIZON);

/** An infinite word. A letter is the string of its true signals, `top` (all conditions hold) or `bottom` (none does). */
export class Word {
  memory = new Map();

  constructor(letters, loopStart) {
    this.letters = letters;
    this.loopStart = loopStart;
  }

  fold(index) {
    const { letters, loopStart } = this;
    return index < letters.length ? index : loopStart + ((index - loopStart) % (letters.length - loopStart));
  }

  at(index) {
    return this.letters[this.fold(index)];
  }

  remember(owner, index, compute) {
    if (!this.memory.has(owner)) this.memory.set(owner, []);
    const known = this.memory.get(owner);
    known[this.fold(index)] ??= compute(this.fold(index));
    return known[this.fold(index)];
  }

  /** `length` letters from `start`, and then `letter` for ever. */
  cut(start, length, letter) {
    const make = (from) => new Word([...upTo(from, from + length - 1).map((index) => this.at(index)), letter], length);
    return this.remember(`${letter} ${length}`, start, make);
  }

  get dual() {
    const swapped = this.letters.map((letter) => ({ top: 'bottom', bottom: 'top' })[letter] ?? letter);
    if (swapped.every((letter, index) => letter === this.letters[index])) return this;
    return this.remember('dual', 0, () => new Word(swapped, this.loopStart));
  }

  /** Every position from `start` on that differs from those before it. */
  from(start) {
    return upTo(start, start + this.letters.length);
  }
}

function condition(text, test) {
  return { text, is: (letter) => letter === 'top' || (letter !== 'bottom' && test(letter)) };
}

const signal = (name) => condition(name, (letter) => letter.includes(name));
const opposite = (other) => condition(`!${other.text}`, (letter) => !other.is(letter));
const ONE = condition('1', () => true);

export function randomCondition(random) {
  const chosen = signal(random.pick(['a', 'b', 'c']));
  return random.pick([chosen, chosen, chosen, opposite(chosen), opposite(chosen), ONE]);
}

function sequence(text, lengths) {
  const self = { text, lengths: (word, start) => word.remember(self, start, (index) => lengths(word, index)) };
  return self;
}

const single = ({ text, is }) => sequence(text, (word, start) => (is(word.at(start)) ? [1] : []));
const followed = (first, second) =>
  sequence('', (w, i) => union(first.lengths(w, i).map((n) => second.lengths(w, i + n).map((m) => n + m))));

function repeated(body, least, most) {
  return sequence('', (word, start) => {
    const found = [];
    let ends = [0];
    for (let times = 0; times <= Math.min(most, HORIZON) && ends.length > 0; times++) {
      if (times >= least) {
        ends = ends.filter((length) => !found.includes(length));
        found.push(...ends);
      }
      ends = union(ends.map((n) => body.lengths(word, start + n).map((m) => n + m)));
    }
    return found;
  });
}

function randomRange(random, bounded = false) {
  const least = random.below(3);
  const most = !bounded && random.below(4) === 0 ? Number.POSITIVE_INFINITY : least + random.below(3);
  return { least, most, text: `${least}:${Number.isFinite(most) ? most : '$'}` };
}

/** `first_match` is kept from under the operators that compare lengths, where annex F and clause 16 disagree on `weak`. */
export function randomSequence(random, depth, allowsFirstMatch = true) {
  const kinds = ['##', '##', '##', 'lead', '*', '*', '->', '=', 'or', 'and', 'intersect', 'within', 'throughout'];
  const kind = depth === 0 ? 'one' : random.pick(allowsFirstMatch ? [...kinds, 'first_match'] : kinds);
  const [guard, range] = [randomCondition(random), randomRange(random)];
  if (kind === 'one') return single(guard);
  const named = (text, meaning) => sequence(`(${text})`, meaning.lengths);
  const skip = (least, most) => repeated(single(ONE), least, most);
  if (kind === '->' || kind === '=') {
    const waiting = repeated(single(opposite(guard)), 0, HORIZON);
    const arrivals = repeated(followed(waiting, single(guard)), range.least, range.most);
    return named(`${guard.text}[${kind}${range.text}]`, kind === '=' ? followed(arrivals, waiting) : arrivals);
  }
  const operand = () =>
    randomSequence(random, random.below(depth), allowsFirstMatch && !/^(int|wi|thr|and)/.test(kind));
  const [left, right] = [operand(), operand()];
  const pairs = (w, i) => left.lengths(w, i).flatMap((n) => right.lengths(w, i).map((m) => [n, m]));
  const infix = (lengths) => sequence(`(${left.text} ${kind} ${right.text})`, lengths);
  switch (kind) {
    case 'lead':
      return named(`##[${range.text}] ${left.text}`, followed(skip(range.least, range.most), left));
    case '##': {
      const apart = followed(left, followed(skip(Math.max(range.least - 1, 0), range.most - 1), right));
      const fused = (w, i) =>
        left
          .lengths(w, i)
          .flatMap((n) => (n ? right.lengths(w, i + n - 1).flatMap((m) => (m ? [n + m - 1] : [])) : []));
      const text = `(${left.text} ##[${range.text}] ${right.text})`;
      return sequence(text, (w, i) => union([apart.lengths(w, i), range.least === 0 ? fused(w, i) : []]));
    }
    case '*':
      return named(`${left.text}[*${range.text}]`, repeated(left, range.least, range.most));
    case 'or':
      return infix((w, i) => union([left.lengths(w, i), right.lengths(w, i)]));
    case 'and':
      return infix((w, i) => union([pairs(w, i).map(([n, m]) => Math.max(n, m))]));
    case 'intersect':
      return infix((w, i) => pairs(w, i).flatMap(([n, m]) => (n === m ? [n] : [])));
    case 'within': {
      const inside = followed(skip(0, HORIZON), followed(left, skip(0, HORIZON)));
      return infix((w, i) => right.lengths(w, i).filter((n) => inside.lengths(w, i).includes(n)));
    }
    case 'throughout': {
      const lasting = repeated(single(guard), 0, HORIZON);
      const text = `(${guard.text} throughout ${right.text})`;
      return sequence(text, (w, i) => right.lengths(w, i).filter((n) => lasting.lengths(w, i).includes(n)));
    }
    default:
      return sequence(`first_match(${left.text})`, (w, i) =>
        left
          .lengths(w, i)
          .toSorted((n, m) => n - m)
          .slice(0, 1),
      );
  }
}

/** The standard forbids a sequence that has no match but the empty one from standing in a property. */
function properSequence(random, depth) {
  for (;;) {
    const candidate = randomSequence(random, depth);
    if (candidate.lengths(new Word(['top'], 0), 0).some((length) => length > 0)) return candidate;
  }
}

function property(text, holds) {
  const self = { text, holds: (word, start) => word.remember(self, start, (index) => holds(word, index)) };
  return self;
}

const matches = (body, word, start) => body.lengths(word, start).some((length) => length > 0);

function until(left, right, word, start, { strong, inclusive }) {
  for (const index of word.from(start)) {
    if (right.holds(word, index) && !inclusive) return true;
    if (!left.holds(word, index)) return false;
    if (right.holds(word, index)) return true;
  }
  return !strong;
}

const propertyKinds = [
  ...['not', 'and', 'or', 'implies', 'iff', '|->', '|=>', '|->', '|=>', '#-#', '#=#', 'if', 'accept_on', 'reject_on'],
  ...['nexttime', 's_nexttime', 'always', 's_always', 'eventually', 's_eventually', 'always', 's_eventually'],
  ...['until', 's_until', 'until_with', 's_until_with'],
];

export function randomProperty(random, depth) {
  if (depth === 0) {
    const body = properSequence(random, random.below(3));
    if (random.below(3) === 0) return property(`strong(${body.text})`, (w, i) => matches(body, w, i));
    return property(`weak(${body.text})`, (w, i) =>
      upTo(1, PREFIXES).every((n) => matches(body, w.cut(i, n, 'top'), 0)),
    );
  }
  const kind = random.pick(propertyKinds);
  const [left, right] = [randomProperty(random, depth - 1), randomProperty(random, random.below(depth))];
  const guard = randomCondition(random);
  const infix = (holds) => property(`(${left.text} ${kind} ${right.text})`, holds);
  const implies = (first, second, w, i) => !first.holds(w.dual, i) || second.holds(w, i);
  if (kind.includes('until')) {
    return infix((w, i) =>
      until(left, right, w, i, { strong: kind.startsWith('s_'), inclusive: kind.endsWith('with') }),
    );
  }
  if (/^[|#]/.test(kind)) {
    const before = properSequence(random, random.below(3));
    const lead = kind.includes('=') ? followed(before, single(ONE)) : before;
    const ends = (w, i) => lead.lengths(w, i).flatMap((length) => (length > 0 ? [i + length - 1] : []));
    return property(`(${before.text} ${kind} ${left.text})`, (w, i) =>
      kind.startsWith('|') ? ends(w.dual, i).every((j) => left.holds(w, j)) : ends(w, i).some((j) => left.holds(w, j)),
    );
  }
  if (/always|eventually|nexttime/.test(kind)) {
    const ticks = random.below(3);
    const range = kind.endsWith('nexttime')
      ? { least: ticks, most: ticks, text: `${ticks}` }
      : /^(always|s_eventually)$/.test(kind) && random.below(2)
        ? { least: ticks, most: Number.POSITIVE_INFINITY, text: `${ticks}:$` }
        : randomRange(random, true);
    return property(`(${kind} [${range.text}] ${left.text})`, (w, i) => {
      const places = Number.isFinite(range.most) ? upTo(i + range.least, i + range.most) : w.from(i + range.least);
      return places[kind.endsWith('always') ? 'every' : 'some']((j) => left.holds(w, j));
    });
  }
  switch (kind) {
    case 'not':
      return property(`(not ${left.text})`, (w, i) => !left.holds(w.dual, i));
    case 'and':
      return infix((w, i) => left.holds(w, i) && right.holds(w, i));
    case 'or':
      return infix((w, i) => left.holds(w, i) || right.holds(w, i));
    case 'implies':
      return infix((w, i) => implies(left, right, w, i));
    case 'iff':
      return infix((w, i) => implies(left, right, w, i) && implies(right, left, w, i));
    case 'if':
      return property(
        `(if (${guard.text}) ${left.text} else ${right.text})`,
        (w, i) =>
          (!guard.is(w.dual.at(i)) || left.holds(w, i)) && (!opposite(guard).is(w.dual.at(i)) || right.holds(w, i)),
      );
    case 'accept_on':
      return property(`(accept_on (${guard.text}) ${left.text})`, (w, i) => accepted(guard, left.holds, w, i));
    default: {
      const fails = (w, i) => !left.holds(w.dual, i);
      return property(`(reject_on (${guard.text}) ${left.text})`, (w, i) => !accepted(guard, fails, w.dual, i));
    }
  }
}

export function accepted(guard, holds, word, start) {
  const moment = word.from(start).find((index) => guard.is(word.at(index)));
  return holds(word, start) || (moment !== undefined && holds(word.cut(start, moment - start, 'top'), 0));
}
