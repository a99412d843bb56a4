// The lines of `annotate property` and `annotate checker`. Both functions throw `ParseError`.
import type { Expression, Identifier, RawText } from '../ast/index.ts';
import { ExpressionParser } from '../expression-parser.ts';
import { words } from '../keywords.ts';
import { sliceRawText } from '../lexer.ts';
import { TokenStream } from '../token-stream.ts';

const keys = words<'assert' | 'assume' | 'cover' | 'ctl' | 'mu'>('assert assume cover ctl mu');

export type PropertyLine =
  | { readonly key: 'fair'; readonly condition: Expression; readonly text: string }
  | { readonly key: 'assert' | 'assume' | 'cover' | 'ctl'; readonly label?: Identifier; readonly raw: RawText };

/** `fair condition`, or `label: key formula`. */
export function parsePropertyLine(raw: RawText): PropertyLine {
  const stream = new TokenStream(raw);
  const label = stream.peek(1).text === ':' ? stream.name() : undefined;
  if (label) stream.next();
  if (stream.accept('fair')) {
    const first = stream.peek();
    const condition = new ExpressionParser(stream).expression();
    stream.expectEnd();
    return { key: 'fair', condition, text: stream.textFrom(first) };
  }
  // In `label: mu Z. …` the key is also the first word of the formula.
  const isBinder = (stream.at('mu') || stream.at('nu')) && stream.peek(2).text === '.';
  const key = isBinder
    ? 'mu'
    : (stream.acceptOneOf(keys) ?? stream.fail('`assert`, `assume`, `cover`, `ctl`, `mu` or `fair`'));
  if (key !== 'ctl' && key !== 'mu') stream.accept('property');
  return { key: key === 'mu' ? 'ctl' : key, label, raw: sliceRawText(raw, stream.peek().start, raw.text.length) };
}

export interface CheckerLine {
  readonly protocol: Identifier;
  readonly name: Identifier;
  readonly arguments: readonly { readonly name: Identifier; readonly value: Expression; readonly text: string }[];
}

/** `protocol(.port(value), …) name`, where the arguments may be left out. */
export function parseCheckerLine(raw: RawText): CheckerLine {
  const stream = new TokenStream(raw);
  const parser = new ExpressionParser(stream);
  const protocol = stream.name();
  const hasArguments = !stream.accept('(', ')') && stream.accept('(');
  const argument = (): CheckerLine['arguments'][number] => {
    stream.expect('.');
    const name = stream.identifier();
    stream.expect('(');
    const first = stream.peek();
    const value = parser.expression();
    const text = stream.textFrom(first).replace(/\s+/g, ' ');
    stream.expect(')');
    return { name, value, text };
  };
  const list = hasArguments ? stream.commaSeparated(argument) : [];
  if (hasArguments) stream.expect(')');
  const name = stream.name();
  stream.expectEnd();
  return { protocol, name, arguments: list };
}
