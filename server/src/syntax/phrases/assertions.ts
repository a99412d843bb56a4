import type { AssertionVerb, ConcurrentAssertion, ImmediateAssertion, TemporalDeclaration } from '../ast/index.ts';
import type { ExpressionParser } from '../expression-parser.ts';
import { words } from '../keywords.ts';
import { sliceRawText } from '../lexer.ts';
import type { TokenStream } from '../token-stream.ts';

const verbs = words<AssertionVerb>('assert assume cover restrict');

export type AssertionHead =
  | Pick<ImmediateAssertion, 'kind' | 'verb' | 'isDeferred' | 'condition'>
  | Pick<ConcurrentAssertion, 'kind' | 'verb' | 'isSequence' | 'raw'>;

export function atAssertion(stream: TokenStream): boolean {
  return (
    verbs.has(stream.peek().text as AssertionVerb) && /^(?:property|sequence|final|[(#])$/.test(stream.peek(1).text)
  );
}

/** From the verb to the closing parenthesis. */
export function readAssertionHead(parser: ExpressionParser): AssertionHead {
  const { stream } = parser;
  const verb = stream.next().text as AssertionVerb;
  const isSequence = stream.accept('sequence');
  if (!isSequence && !stream.accept('property')) {
    const isDeferred = stream.accept('#', '0') || stream.accept('final');
    return { kind: 'immediate-assertion', verb, isDeferred, condition: parser.parenthesized() };
  }
  const open = stream.at('(') ? stream.peek() : stream.fail('`(`');
  stream.skipBrackets();
  return {
    kind: 'concurrent-assertion',
    verb,
    isSequence,
    raw: sliceRawText(stream.raw, open.end, stream.peek(-1).start),
  };
}

export function atTemporalDeclaration(stream: TokenStream): boolean {
  const { text } = stream.peek();
  if (text === 'property' || text === 'sequence') return stream.atName(1) && stream.peek(3).text !== '.';
  if (text === 'clocking') return stream.peek(1).text === '@' || stream.peek(2).text === '@';
  return stream.at('default', 'clocking') || stream.at('default', 'disable') || stream.at('global', 'clocking');
}

export function readTemporalDeclaration(stream: TokenStream): TemporalDeclaration {
  const first = stream.peek();
  if (!stream.accept('default')) stream.accept('global');
  const keyword = stream.next().text;
  const form = (keyword === 'disable' ? 'default-disable' : keyword) as TemporalDeclaration['form'];
  const name = form !== 'default-disable' && stream.atName() ? stream.name() : undefined;
  if (form === 'let' || form === 'default-disable' || (form === 'clocking' && stream.at(';'))) stream.skipPast(';');
  else {
    stream.skipPast(`end${form}`);
    stream.label();
  }
  const raw = stream.rawFrom(first);
  return { kind: 'temporal-declaration', form, name, raw, span: raw.span };
}
