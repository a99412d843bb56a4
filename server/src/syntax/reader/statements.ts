import type {
  Attribute,
  Block,
  CaseArm,
  ConcurrentAssertion,
  Declaration,
  Identifier,
  IfStatement,
  ImmediateAssertion,
  PortDeclaration,
  Qualifier,
  Statement,
} from '../ast/index.ts';
import { qualifiers, words } from '../keywords.ts';
import type { Token } from '../lexer.ts';
import { atAssertion, readAssertionHead } from '../phrases/assertions.ts';
import { readDeclaration } from '../phrases/declarations.ts';
import { readBodyPorts } from '../phrases/headers.ts';
import {
  atTimingControl,
  caseKeywords,
  readCaseHead,
  readCaseLabels,
  readCondition,
  readForeachHead,
  readForHead,
  readLabel,
  readSimpleStatement,
  readTimingControl,
} from '../phrases/statements.ts';
import { fitted, InvalidText } from '../token-stream.ts';
import { itemBoundaries, type Reader } from './reader.ts';

const joins = words('join join_any join_none');
const closers = words('end endcase join join_any join_none');
const statementWords = words('return do else unique unique0 priority assert assume cover restrict');

function atBodyEnd({ stream }: Reader): boolean {
  const { text, kind } = stream.peek();
  return kind === 'end' || closers.has(text) || itemBoundaries.has(text);
}

/** The inside of a block or, with `ports` to collect them, of a subroutine. */
export function readBody(reader: Reader, ports?: PortDeclaration[]): Pick<Block, 'declarations' | 'statements'> {
  const { stream } = reader;
  const declarations: Declaration[] = [];
  const statements: Statement[] = [];
  const readEntry = (): Statement | undefined => {
    const attributes = reader.attributes();
    const declaredPorts = ports && readBodyPorts(reader, attributes);
    if (declaredPorts) ports.push(...declaredPorts);
    else {
      const declared = statementWords.has(stream.peek().text) ? undefined : readDeclaration(reader, attributes);
      if (!declared) return stream.nested(() => readLabelled(reader, attributes));
      declarations.push(...declared);
    }
    return undefined;
  };
  while (!atBodyEnd(reader)) {
    const statement = reader.attempt(readEntry);
    if (statement) statements.push(statement);
  }
  return { declarations, statements: fitted(statements) };
}

export function readStatement(reader: Reader): Statement {
  if (atBodyEnd(reader)) reader.stream.fail('a statement');
  return reader.attempt(() => reader.stream.nested(() => readLabelled(reader, reader.attributes())));
}

function readLabelled(reader: Reader, attributes: readonly Attribute[]): Statement {
  const { stream } = reader;
  const first = stream.peek();
  const label = readLabel(stream);
  const allAttributes = label ? [...attributes, ...reader.attributes()] : attributes;
  if (atAssertion(stream)) return readAssertion(reader, first, label);
  if ((stream.at('begin') || stream.at('fork')) && stream.peek(1).text !== ':') return readBlock(reader, first, label);
  const statement = readUnlabelled(reader, allAttributes);
  if (!label) return statement;

  return { kind: 'block', name: label, declarations: [], statements: [statement], span: stream.spanFrom(first) };
}

export function readAssertion(
  reader: Reader,
  first: Token,
  label: Identifier | undefined,
): ImmediateAssertion | ConcurrentAssertion {
  const { stream } = reader;
  const head = readAssertionHead(reader);
  // After `assert (x);` an `else` belongs to an `if` around it.
  if (stream.accept(';')) return { ...head, label, span: stream.spanFrom(first) };
  const onPass = stream.at('else') ? undefined : readStatement(reader);
  const canFail = head.verb === 'assert' || head.verb === 'assume';
  const onFail = canFail && stream.accept('else') ? readStatement(reader) : undefined;
  return { ...head, label, onPass, onFail, span: stream.spanFrom(first) };
}

function readUnlabelled(reader: Reader, attributes: readonly Attribute[]): Statement {
  const { stream } = reader;
  const first = stream.peek();
  const { text } = stream.peek(qualifiers.has(first.text as Qualifier) ? 1 : 0);
  if (text === 'begin' || text === 'fork') return readBlock(reader, first, undefined);
  if (text === 'if') return readIf(reader);
  if (caseKeywords.has(text as 'case')) {
    const head = readCaseHead(reader);
    const arms = readCaseArms(reader, first, () => readStatement(reader));
    const names = attributes.map(({ name }) => name.name);
    return { kind: 'case', ...head, attributes: names, arms, span: stream.spanFrom(first) };
  }
  if (atTimingControl(stream)) {
    const control = readTimingControl(reader);
    return { kind: 'timed', control, body: readStatement(reader), span: stream.spanFrom(first) };
  }
  return readLoop(reader) ?? readSimpleStatement(reader);
}

function readBlock(reader: Reader, first: Token, label: Identifier | undefined): Statement {
  const { stream } = reader;
  const from = stream.position;
  const opening = stream.next();
  const name = stream.label() ?? label;
  const { declarations, statements } = readBody(reader);
  if (opening.text === 'fork') {
    reader.close(opening, joins.has(stream.peek().text) ? stream.peek().text : 'join', name);
    return stream.unsupported('`fork` block', from);
  }
  const endLabel = reader.close(opening, 'end', name);
  return { kind: 'block', name, declarations, statements, endLabel, span: stream.spanFrom(first) };
}

/** A loop, so that a long `else if` chain does not count as nesting. */
function readIf(reader: Reader): Statement {
  const { stream } = reader;
  const arms: (Pick<IfStatement, 'qualifier' | 'condition' | 'whenTrue'> & { first: Token })[] = [];
  let hasElse: boolean;
  do {
    const first = stream.peek();
    const qualifier = stream.acceptOneOf(qualifiers);
    stream.expect('if');
    arms.push({ first, qualifier, condition: readCondition(reader), whenTrue: readStatement(reader) });
    hasElse = stream.accept('else');
  } while (hasElse && stream.at('if'));
  let rest = hasElse ? readStatement(reader) : undefined;
  for (const { first, qualifier, condition, whenTrue } of arms.reverse()) {
    rest = { kind: 'if', qualifier, condition, whenTrue, whenFalse: rest, span: stream.spanFrom(first) };
  }
  return rest as Statement;
}

/** Up to and including `endcase`. */
export function readCaseArms<Body>(reader: Reader, opening: Token, readArmBody: () => Body): CaseArm<Body>[] {
  const { stream } = reader;
  const arms: CaseArm<Body>[] = [];
  if (stream.at('matches')) stream.fail('a case label');
  while (!atBodyEnd(reader)) {
    const skipped = reader.attempt(() => {
      const first = stream.peek();
      const labels = readCaseLabels(reader);
      if (labels.length === 0 && arms.some((arm) => arm.labels.length === 0)) {
        reader.report(new InvalidText('This `case` already has a `default`.', stream.spanOf(first)));
      }
      arms.push({ labels, body: readArmBody(), span: stream.spanFrom(first) });
    });
    // An arm cannot be left out, so the whole `case` is unsupported.
    if (skipped && !skipped.isBroken) stream.fail('a case label');
  }
  if (!stream.accept('endcase')) reader.close(opening, 'endcase');
  return arms;
}

function readLoop(reader: Reader): Statement | undefined {
  const { stream } = reader;
  const first = stream.peek();
  const bodyAndSpan = (): Pick<Statement, 'span'> & { body: Statement } => ({
    body: readStatement(reader),
    span: stream.spanFrom(first),
  });
  if (stream.at('for')) return { kind: 'for', ...readForHead(reader), ...bodyAndSpan() };
  if (stream.at('foreach')) return { kind: 'foreach', ...readForeachHead(reader), ...bodyAndSpan() };
  if (stream.accept('while')) return { kind: 'while', condition: reader.parenthesized(), ...bodyAndSpan() };
  if (stream.accept('repeat')) return { kind: 'repeat', count: reader.parenthesized(), ...bodyAndSpan() };
  if (stream.accept('forever')) return { kind: 'forever', ...bodyAndSpan() };
  if (!stream.at('do') || /^(?:<?=|\[)$/.test(stream.peek(1).text)) return undefined;
  stream.next();
  const body = readStatement(reader);
  stream.expect('while');
  const condition = reader.parenthesized();
  stream.expectSemicolon();
  return { kind: 'do-while', condition, body, span: stream.spanFrom(first) };
}
