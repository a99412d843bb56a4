import { type Diagnostic, diagnostic } from '../../base/diagnostic.ts';
import { listed } from '../../base/wording.ts';
import type { AnnotationEntry, AnnotationKind, Identifier } from '../ast/index.ts';

export interface KeyRule {
  readonly summary: string;
  readonly isRequired?: boolean;
  readonly isRepeatable?: boolean;
  /** It stands alone, with no value: `infer;`. */
  readonly isFlag?: boolean;
  /** Its value names a guess, and need not be an expression of the module. */
  readonly isLabel?: boolean;
  /** Present for a key that is written as an instance: `sink(.valid(v), .ready(r)) out;`. */
  readonly arguments?: KeyRules;
}

export type KeyRules = Readonly<Record<string, KeyRule>>;

const queueKeys: KeyRules = {
  upperBound: { summary: 'The most packets that it can hold.' },
  inputReady: { summary: 'It can take a packet in this cycle. By default 1.' },
  inputTransfer: { summary: 'A packet enters in this cycle.', isRequired: true },
  inputData: { summary: 'The packet that enters.' },
  outputReady: { summary: 'It offers a packet in this cycle.', isRequired: true },
  outputTransfer: { summary: 'A packet leaves in this cycle.', isRequired: true },
  outputData: { summary: 'The packet that it offers.' },
};

const handshake: KeyRules = {
  valid: { summary: 'The sender offers a packet. A vector makes one lane for each bit.', isRequired: true },
  ready: { summary: 'The receiver takes it.', isRequired: true },
  data: { summary: 'The packet.' },
};

const endpoint: KeyRules = { ...handshake, fair: { summary: 'With 0, it may stop for ever.' } };

/** Kinds without `keys` have a language of their own, which syntax/temporal reads. */
export const annotationSchema: Readonly<Record<AnnotationKind, { summary: string; keys?: KeyRules }>> = {
  queue: { summary: 'The module holds packets and passes each on once.', keys: queueKeys },
  register: { summary: 'The module is a queue with one place.', keys: queueKeys },
  flop: {
    summary: 'The module is a flip-flop, whatever its body says.',
    keys: {
      value_in: { summary: 'What it stores at the next clock edge.', isRequired: true },
      value_out: { summary: 'What equals the stored value.', isRequired: true, isRepeatable: true },
      clock: { summary: 'Its clock.' },
      set: { summary: 'Stores 1.' },
      reset: { summary: 'Stores 0.' },
    },
  },
  blackbox: { summary: "The module's outputs are free.", keys: {} },
  environment: {
    summary: 'What drives the module when it is the top.',
    keys: {
      clock: { summary: 'A clock.', isRepeatable: true },
      reset: { summary: 'True while reset is asserted.', isRepeatable: true },
      source: {
        summary: 'Offers infinitely often, and holds its packet until it is taken.',
        isRepeatable: true,
        arguments: endpoint,
      },
      sink: { summary: 'Never leaves a packet waiting for ever.', isRepeatable: true, arguments: endpoint },
      fair: { summary: 'Assumed true infinitely often.', isRepeatable: true },
      assume: { summary: 'Assumed true in every cycle.', isRepeatable: true },
      steady: { summary: 'An input that has any value, but never changes.', isRepeatable: true },
      infer: { summary: 'Infer whatever this block does not say: resets, buses and queues.', isFlag: true },
      held: { summary: 'This input is held with its handshake until that is accepted.', isRepeatable: true },
      accept: {
        summary: 'Accepts the guess of this name, or the `assume`s of this instance.',
        isRepeatable: true,
        isLabel: true,
      },
    },
  },
  channel: {
    summary: 'Further liveness goals.',
    keys: {
      channel: {
        summary: 'Whenever it is valid, a transfer eventually happens.',
        isRequired: true,
        isRepeatable: true,
        arguments: handshake,
      },
    },
  },
  property: { summary: 'Assertions, covers and CTL or μ-calculus formulas about the module.' },
  checker: { summary: 'Declares buses: each gets the goals of its protocol, and at the top its agents.' },
};

/** An error for a word that is not among `known`, with a fix if only its case or underscores are off. */
export function unknownWord(word: Identifier, what: string, known: readonly string[]): Diagnostic {
  const plain = (name: string): string => name.toLowerCase().replaceAll('_', '');
  const meant = known.find((name) => plain(name) === plain(word.name));
  const choices =
    known.length > 0
      ? `There ${known.length > 1 ? 'are' : 'is'} ${listed(
          known.map((name) => `\`${name}\``),
          10,
        )}.`
      : 'It has none.';
  const fixes = meant ? [{ title: `Change to ${meant}`, edits: [{ span: word.span, text: meant }] }] : undefined;
  const message = `\`${word.name}\` is no ${what}. ${meant ? `Did you mean \`${meant}\`?` : choices}`;
  return diagnostic('bad-annotation', word.span, message, { fixes });
}

function checkNames(
  owner: Identifier,
  title: string,
  noun: string,
  names: readonly Identifier[],
  rules: KeyRules,
): Diagnostic[] {
  const errors: Diagnostic[] = [];
  const seen = new Set<string>();
  for (const word of names) {
    if (!Object.hasOwn(rules, word.name)) errors.push(unknownWord(word, `${noun} of \`${title}\``, Object.keys(rules)));
    else if (seen.has(word.name) && !rules[word.name].isRepeatable) {
      errors.push(diagnostic('bad-annotation', word.span, `\`${word.name}\` is given twice.`));
    }
    seen.add(word.name);
  }
  const missing = Object.keys(rules).filter((name) => rules[name].isRequired && !seen.has(name));
  if (errors.length > 0 || missing.length === 0) return errors;
  return [
    diagnostic('bad-annotation', owner.span, `\`${title}\` needs ${listed(missing.map((name) => `\`${name}\``))}.`),
  ];
}

/** Checks keys and argument names. Names and widths in the values are left to elaboration. */
export function checkEntries(keyword: Identifier, entries: readonly AnnotationEntry[], rules: KeyRules): Diagnostic[] {
  const errors = checkNames(
    keyword,
    `annotate ${keyword.name}`,
    'key',
    entries.map(({ key }) => key),
    rules,
  );
  const instanceNames = new Set<string>();
  for (const entry of entries) {
    const argumentRules = Object.hasOwn(rules, entry.key.name) ? rules[entry.key.name].arguments : undefined;
    if (entry.form !== 'instance' || !argumentRules) continue;
    errors.push(
      ...checkNames(
        entry.key,
        entry.key.name,
        'argument',
        entry.arguments.map(({ name }) => name),
        argumentRules,
      ),
    );
    if (instanceNames.has(entry.name.name)) {
      errors.push(diagnostic('bad-annotation', entry.name.span, `The name \`${entry.name.name}\` is used twice.`));
    }
    instanceNames.add(entry.name.name);
  }
  return errors;
}
