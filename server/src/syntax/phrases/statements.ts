import type {
  Assignment,
  BinaryOperator,
  CaseStatement,
  EventTerm,
  Expression,
  ForeachStatement,
  ForStatement,
  GenerateFor,
  Identifier,
  Statement,
  TimingControl,
  VariableDeclaration,
} from '../ast/index.ts';
import { assignmentOperators, type ExpressionParser } from '../expression-parser.ts';
import { qualifiers, words } from '../keywords.ts';
import { fitted, InvalidText, ParseError, type TokenStream } from '../token-stream.ts';
import { atExplicitType, readDataType } from '../type-parser.ts';
import { readDeclarator, readDelay } from './declarations.ts';

const edges = words<'posedge' | 'negedge' | 'edge'>('posedge negedge edge');
export const caseKeywords = words<'case' | 'casez' | 'casex'>('case casez casex');

/** Statements that end at their `;` and that Weft does not model, by their first token. */
const unmodelledStatements: ReadonlyMap<string, string> = new Map([
  ['force', '`force` statement'],
  ['release', '`release` statement'],
  ['assign', 'procedural continuous assignment'],
  ['deassign', '`deassign` statement'],
  ['->', 'event trigger'],
]);

/** The `name :` before a statement or an assertion. */
export function readLabel(stream: TokenStream): Identifier | undefined {
  if (!stream.atName() || stream.peek(1).text !== ':') return undefined;
  const label = stream.name();
  stream.next();
  return label;
}

/** `(condition)`, which may hold a pattern. */
export function readCondition(parser: ExpressionParser): Expression {
  const { stream } = parser;
  const from = stream.position;
  stream.expect('(');
  const condition = parser.expression();
  if (stream.accept(')')) return condition;
  if (!stream.at('matches')) stream.fail('`)`');
  stream.position = from;
  stream.skipBrackets();
  return stream.unsupported('pattern matching', from);
}

function readEvents(parser: ExpressionParser): EventTerm[] {
  const { stream } = parser;
  const events: EventTerm[] = [];
  stream.expect('(');
  do {
    const first = stream.peek();
    if (stream.at('(') && edges.has(stream.peek(1).text as 'edge'))
      events.push(...stream.nested(() => readEvents(parser)));
    else {
      const edge = stream.acceptOneOf(edges);
      const expression = parser.expression();
      const condition = stream.accept('iff') ? parser.expression() : undefined;
      events.push({ edge, expression, condition, span: stream.spanFrom(first) });
    }
  } while (stream.accept('or') || stream.accept(','));
  stream.expect(')');
  return fitted(events);
}

export function atTimingControl(stream: TokenStream): boolean {
  return stream.at('@') || stream.at('#') || stream.at('##') || stream.at('wait', '(');
}

export function readTimingControl(parser: ExpressionParser): TimingControl {
  const { stream } = parser;
  const from = stream.position;
  const first = stream.next();
  if (first.text === '#') return { kind: 'delay', amount: readDelay(parser), span: stream.spanFrom(first) };
  if (first.text === 'wait') return { kind: 'wait', condition: parser.parenthesized(), span: stream.spanFrom(first) };
  if (first.text !== '@') {
    readDelay(parser);
    if (first.text === 'repeat') readTimingControl(parser);
    return stream.unsupported(first.text === 'repeat' ? 'repeated event control' : 'cycle delay', from);
  }
  if (stream.accept('*') || stream.accept('(', '*', ')')) return { kind: 'any-change', span: stream.spanFrom(first) };
  if (stream.at('(')) return { kind: 'events', events: readEvents(parser), span: stream.spanFrom(first) };
  const expression = parser.postfix();
  return { kind: 'events', events: [{ expression, span: expression.span }], span: stream.spanFrom(first) };
}

/** An assignment or a call, without its `;`. */
function readAction(parser: ExpressionParser): Statement {
  const { stream } = parser;
  const first = stream.peek();
  const target = parser.unary();
  const { text } = stream.peek();
  if (text === '<=' || assignmentOperators.has(text)) {
    stream.next();
    const timing = atTimingControl(stream) || stream.at('repeat') ? readTimingControl(parser) : undefined;
    const operator = text === '<=' || text === '=' ? undefined : (text.slice(0, -1) as BinaryOperator);
    return {
      kind: 'assign',
      target,
      operator,
      value: parser.expression(),
      isBlocking: text !== '<=',
      timing,
      span: stream.spanFrom(first),
    };
  }
  const span = stream.spanFrom(first);
  const done = target.kind === 'cast' ? target.operand : target;
  if (done.kind === 'assignment') {
    return { kind: 'assign', target: done.target, operator: done.operator, value: done.value, isBlocking: true, span };
  }
  if (done.kind === 'unsupported') return done;
  if (done.kind === 'call') return { kind: 'call', call: done, span };
  if ((done.kind !== 'name' && done.kind !== 'member') || !/^[;,)]$/.test(text)) stream.fail('`=` or `<=`');
  return { kind: 'call', call: { kind: 'call', callee: done, arguments: [], span }, span };
}

/** A statement that holds no other, with its `;`. */
export function readSimpleStatement(parser: ExpressionParser): Statement {
  const { stream } = parser;
  const from = stream.position;
  const first = stream.peek();
  const { text } = first;
  if (stream.accept(';')) return { kind: 'empty', span: stream.spanOf(first) };
  const what =
    stream.peek(1).text === 'fork' && (text === 'wait' || text === 'disable')
      ? `\`${text} fork\``
      : unmodelledStatements.get(text);
  if (what) {
    stream.next();
    if (text === '->') stream.accept('>');
    if (!stream.accept('fork')) {
      if (atTimingControl(stream)) readTimingControl(parser);
      parser.postfix();
    }
    if (stream.accept('=')) parser.expression();
    stream.expectSemicolon();
    return stream.unsupported(what, from);
  }
  if ((text === 'break' || text === 'continue') && stream.accept(text, ';'))
    return { kind: text, span: stream.spanFrom(first) };
  let statement: Statement;
  if (text === 'return' && !/^<?=$/.test(stream.peek(1).text)) {
    stream.next();
    statement = {
      kind: 'return',
      value: stream.at(';') ? undefined : parser.expression(),
      span: stream.spanFrom(first),
    };
  } else if (stream.accept('disable'))
    statement = { kind: 'disable', target: parser.postfix(), span: stream.spanFrom(first) };
  else if (stream.atName() || first.kind === 'system' || /^(?:'?\{|\+\+|--)$/.test(text))
    statement = readAction(parser);
  else return stream.fail('a statement');
  stream.expectSemicolon();
  return statement;
}

export type CaseHead = Pick<CaseStatement, 'qualifier' | 'matching' | 'subject'>;

export function readCaseHead(parser: ExpressionParser): CaseHead {
  const { stream } = parser;
  const qualifier = stream.acceptOneOf(qualifiers);
  const keyword = stream.acceptOneOf(caseKeywords) ?? stream.fail('`case`');
  const subject = parser.parenthesized();
  return { qualifier, matching: stream.accept('inside') ? 'inside' : keyword, subject };
}

/** With the `:`. None for `default`. */
export function readCaseLabels(parser: ExpressionParser): Expression[] {
  const { stream } = parser;
  if (stream.accept('default')) {
    stream.accept(':');
    return [];
  }
  const labels = stream.commaSeparated(() => parser.valueOrRange());
  stream.expect(':');
  return labels;
}

export function readForHead(
  parser: ExpressionParser,
): Pick<ForStatement, 'declarations' | 'initial' | 'condition' | 'step'> {
  const { stream } = parser;
  const actionsBefore = (closer: string): Statement[] =>
    stream.at(closer) ? [] : stream.commaSeparated(() => readAction(parser));
  const declarations: VariableDeclaration[] = [];
  stream.expect('for');
  stream.expect('(');
  if (stream.at('var') || atExplicitType(stream)) {
    do {
      const first = stream.peek();
      stream.accept('var');
      const type = atExplicitType(stream) ? readDataType(parser) : (declarations.at(-1)?.type ?? stream.fail('a type'));
      declarations.push({
        kind: 'variable',
        type,
        isConst: false,
        lifetime: 'automatic',
        ...readDeclarator(parser, first),
      });
    } while (stream.accept(','));
  }
  const initial = declarations.length > 0 ? [] : actionsBefore(';');
  stream.expect(';');
  const condition = stream.at(';') ? undefined : parser.expression();
  stream.expect(';');
  const step = actionsBefore(')');
  stream.expect(')');
  return { declarations, initial, condition, step };
}

export function readForeachHead(parser: ExpressionParser): Pick<ForeachStatement, 'array' | 'variables'> {
  const { stream } = parser;
  stream.expect('foreach');
  stream.expect('(');
  const first = stream.peek();
  let array = parser.bareOperand();
  while (!stream.at('[') || stream.peek(stream.afterBrackets(0)).text !== ')') {
    if (stream.at('[')) array = parser.select(first, array);
    else if (stream.accept('.'))
      array = { kind: 'member', target: array, member: stream.identifier(), span: stream.spanFrom(first) };
    else stream.fail('`[`');
  }
  stream.next();
  const variables = stream.commaSeparated(() => (stream.atName() ? stream.name() : undefined));
  stream.expect(']');
  stream.expect(')');
  return { array, variables };
}

export function readGenerateForHead(parser: ExpressionParser): Omit<GenerateFor, 'kind' | 'body' | 'span'> {
  const { stream } = parser;
  stream.expect('for');
  stream.expect('(');
  const declaresVariable = stream.accept('genvar');
  const variable = stream.name();
  stream.expect('=');
  const initial = parser.expression();
  stream.expect(';');
  const condition = parser.expression();
  stream.expect(';');
  const step = readAction(parser);
  if (step.kind !== 'assign') throw new ParseError('Expected an assignment to the loop variable.', step.span);
  if (step.target.kind !== 'name' || step.target.name !== variable.name) {
    throw new InvalidText(`This loop must step its own variable, \`${variable.name}\`.`, step.target.span);
  }
  stream.expect(')');
  return { variable, declaresVariable, initial, condition, stepVariable: step.target, next: assignedValue(step) };
}

function assignedValue({ operator, target, value, span }: Assignment): Expression {
  return operator ? { kind: 'binary', operator, left: target, right: value, span } : value;
}
