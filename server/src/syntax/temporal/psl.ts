import type { AssertionVerb, Identifier, Located, RawText } from '../ast/index.ts';
import { words } from '../keywords.ts';
import { ParseError } from '../token-stream.ts';
import { PslPropertyReader } from './psl-properties.ts';
import { statementsOf } from './reader.ts';
import type { ClockEvent, Definition, Formal, Temporal } from './tree.ts';

export type PslStatement = Located & { readonly label?: Identifier; readonly text: string } & (
    | { readonly kind: 'directive'; readonly verb: AssertionVerb; readonly property: Temporal }
    | { readonly kind: 'definition'; readonly name: Identifier; readonly definition: Definition }
    | { readonly kind: 'default-clock'; readonly event: ClockEvent }
    /** `verb` is the one that it starts with, if any. */
    | { readonly kind: 'broken'; readonly verb?: AssertionVerb; readonly error: ParseError }
  );

const verbs = words<AssertionVerb>('assert assume cover restrict');
const formalKinds = words('const boolean bit bitvector numeric sequence property');

class PslReader extends PslPropertyReader {
  statement(): PslStatement {
    const { stream } = this;
    const common = { span: stream.raw.span, text: stream.raw.text };
    const label = stream.peek(1).text === ':' && stream.atName() ? stream.name() : undefined;
    if (label) stream.next();
    const verb = stream.acceptOneOf(verbs);
    try {
      return { ...common, label, ...this.whole(() => this.content(verb)) };
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      return { ...common, label, kind: 'broken', verb, error };
    }
  }

  private content(verb: AssertionVerb | undefined): Content {
    const { stream } = this;
    const from = stream.position;
    if (verb) {
      const property = this.property();
      if (stream.accept('report')) this.expression();
      // It bounds the whole run from its first cycle on, which no operator of the core expresses.
      const restriction = verb === 'restrict' ? stream.unsupported('PSL `restrict`', from) : undefined;
      return { kind: 'directive', verb, property: restriction ?? property };
    }
    if (stream.accept('fairness')) {
      const { span } = stream.raw;
      const sometime: Temporal = { kind: 'ranged', operator: 's_eventually', operand: this.property(), span };
      return {
        kind: 'directive',
        verb: 'assume',
        property: { kind: 'ranged', operator: 'always', operand: sometime, span },
      };
    }
    if (stream.accept('default', 'clock', '=')) return { kind: 'default-clock', event: this.event() };
    if (!stream.accept('property') && !stream.accept('sequence')) {
      stream.fail('`assert`, `assume`, `cover`, `fairness`, `property`, `sequence` or `default clock =`');
    }
    const name = stream.name();
    const formals = stream.at('(') ? this.enclosed('(', () => this.formals(), ')') : [];
    stream.expect('=');
    return { kind: 'definition', name, definition: { formals, body: this.property() } };
  }

  private formals(): Formal[] {
    const formals: Formal[] = [];
    do {
      while (this.stream.atName(1) && this.stream.acceptOneOf(formalKinds));
      formals.push({ name: this.stream.name() });
    } while (this.stream.accept(',') || this.stream.accept(';'));
    return formals;
  }
}

type WithoutCommon<Statement> = Statement extends unknown ? Omit<Statement, 'span' | 'text'> : never;
type Content = WithoutCommon<PslStatement>;

export function parsePsl(raw: RawText): PslStatement[] {
  return statementsOf(raw).map((statement) => new PslReader(statement).statement());
}
