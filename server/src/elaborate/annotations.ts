import { diagnostic } from '../base/diagnostic.ts';
import { counted } from '../base/wording.ts';
import type { Annotated, Annotation, FlopAnnotation, Handshake, QueueAnnotation } from '../circuit/netlist.ts';
import type * as ast from '../syntax/ast/index.ts';
import { readCheckers } from './checkers.ts';
import { analyse } from './expressions/analyse.ts';
import { constantInteger, selfValue } from './expressions/operand.ts';
import { segmentsOf, targetOf } from './expressions/targets.ts';
import { undrivenRuns } from './output/signals.ts';
import { asProblem, Problem, unsupported } from './problems.ts';
import type { Scope } from './scope.ts';
import { allZ, constant, high, low } from './values/constants.ts';
import { either, mux, not } from './values/operations.ts';
import { concat, isZero, knownValue, leaf, slice, split, type Term } from './values/terms.ts';
import { vector } from './values/types.ts';
import { Variable } from './values/variables.ts';

export const replacesBody = ({ kind }: ast.Annotation): boolean => kind === 'blackbox' || kind === 'flop';

const bad = (at: ast.Located, message: string): Problem => new Problem('bad-annotation', at.span, message);

interface Value extends Annotated {
  readonly term: Term;
  readonly expression: ast.Expression;
}

const annotated = ({ node, width, span, text }: Value): Annotated => ({ node, width, span, text });

/** Reads one block. It goes on after a mistake, so that all are reported, and the block is then dropped. */
class Reader {
  failed = false;

  constructor(
    readonly scope: Scope,
    readonly block: ast.Annotation,
  ) {}

  attempt<Result>(at: ast.Located, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      const { code, span, message } = asProblem(error, at.span).diagnostic;
      const isOwn = code !== 'unsupported' && code !== 'limit-exceeded';
      this.scope.builder.report(diagnostic(isOwn ? 'bad-annotation' : code, span, message));
      this.failed = true;
      return undefined;
    }
  }

  fail(at: ast.Located, message: string): void {
    this.attempt(at, () => {
      throw bad(at, message);
    });
  }

  written(key: string): ast.AnnotationValue[] {
    return this.block.entries.flatMap((entry) => (entry.key.name === key && entry.form === 'value' ? entry.value : []));
  }

  value(term: Term, expression: ast.Expression, text: string): Value {
    return { term, expression, text, node: this.scope.builder.emit(term), width: term.width, span: expression.span };
  }

  /** A plain `0` or `1` is one bit. */
  word({ expression, text }: ast.AnnotationValue): Value | undefined {
    return this.attempt(expression, () => {
      const operand = analyse({ scope: this.scope }, expression);
      if (operand.type.kind === 'real' || operand.type.width === 0) throw bad(expression, `\`${text}\` has no bits.`);
      const term = selfValue(operand);
      const known = operand.type.width === 32 ? knownValue(term) : undefined;
      return this.value(known !== undefined && known <= 1n ? constant(1, known) : term, expression, text);
    });
  }

  words(key: string): Value[] {
    return this.written(key).flatMap((value) => this.word(value) ?? []);
  }

  bits(key: string): Value[] {
    return this.words(key).filter((value) => {
      if (value.width !== 1)
        this.fail(value, `\`${key}\` has to be one bit wide, and \`${value.text}\` has ${value.width}.`);
      return value.width === 1;
    });
  }

  bitOrTrue(key: string): Value {
    const { keyword } = this.block;
    return this.bits(key)[0] ?? this.value(high, { kind: 'fill', bit: '1', span: keyword.span }, '1');
  }

  integer({ expression }: ast.AnnotationValue): number | undefined {
    return this.attempt(expression, () => constantInteger({ scope: this.scope }, expression));
  }
}

function readQueue(reader: Reader, kind: QueueAnnotation['kind']): QueueAnnotation {
  const [bound] = reader.written('upperBound');
  const upperBound = bound ? reader.integer(bound) : kind === 'register' ? 1 : undefined;
  if (bound && upperBound !== undefined && (upperBound < 0 || (kind === 'register' && upperBound !== 1))) {
    reader.fail(bound.expression, `A ${kind} cannot have an \`upperBound\` of ${upperBound}.`);
  }
  const [[inputData], [outputData]] = [reader.words('inputData'), reader.words('outputData')];
  if (inputData && outputData && inputData.width !== outputData.width) {
    reader.fail(
      outputData,
      `\`outputData\` has ${counted(outputData.width, 'bit')}, and \`inputData\` has ${inputData.width}.`,
    );
  }
  return {
    kind,
    span: reader.block.span,
    upperBound,
    inputReady: annotated(reader.bitOrTrue('inputReady')),
    inputTransfer: annotated(reader.bitOrTrue('inputTransfer')),
    outputReady: annotated(reader.bitOrTrue('outputReady')),
    outputTransfer: annotated(reader.bitOrTrue('outputTransfer')),
    inputData: inputData && annotated(inputData),
    outputData: outputData && annotated(outputData),
  };
}

function readLanes(reader: Reader, entry: Extract<ast.AnnotationEntry, { form: 'instance' }>): Handshake[] {
  const argument = (name: string) => entry.arguments.find((each) => each.name.name === name)?.value;
  const [valid, ready, data] = ['valid', 'ready', 'data'].map((name) => {
    const value = argument(name);
    return value && reader.word(value);
  });
  const promise = argument('fair');
  const fair = !promise || reader.integer(promise) !== 0;
  if (!valid || !ready) return [];
  const count = valid.width;
  if (ready.width !== count)
    reader.fail(ready, `\`.ready\` has ${counted(ready.width, 'bit')}, and \`.valid\` has ${count}.`);
  else if (data && data.width % count !== 0)
    reader.fail(data, `${counted(data.width, 'bit')} of data cannot be split over ${count} lanes.`);
  if (reader.failed) return [];
  return Array.from({ length: count }, (_, lane): Handshake => {
    const share = (whole: Value): Annotated => {
      const width = whole.width / count;
      const range = width === 1 ? lane : `${(lane + 1) * width - 1}:${lane * width}`;
      return annotated(
        count === 1
          ? whole
          : reader.value(slice(whole.term, lane * width, width), whole.expression, `${whole.text}[${range}]`),
      );
    };
    const { span } = entry.name;
    const name = reader.scope.prefix + entry.name.name;
    return {
      name: count === 1 ? name : `${name}[${lane}]`,
      span,
      valid: share(valid),
      ready: share(ready),
      data: data && share(data),
      fair,
    };
  });
}

function readHandshakes(reader: Reader, key: string): Handshake[] {
  return reader.block.entries.flatMap((entry) =>
    entry.key.name === key && entry.form === 'instance' ? readLanes(reader, entry) : [],
  );
}

/** Drives `q`, or the `q` of `!q`, from the register. */
function driveOutput(reader: Reader, output: Value, state: Term): void {
  const { scope } = reader;
  const { expression, text } = output;
  const isInverted = expression.kind === 'unary' && (expression.operator === '~' || expression.operator === '!');
  const target = targetOf({ scope }, isInverted ? expression.operand : expression);
  const isOutput = target.parts.every((part) => part.variable.options.direction === 'output');
  if (!isOutput) throw bad(output, `\`${text}\` has to be an output port, or the negation of one.`);
  if (target.type.width !== state.width) {
    throw bad(output, `\`${text}\` has ${counted(target.type.width, 'bit')}, and \`value_in\` has ${state.width}.`);
  }
  scope.builder.drive(segmentsOf(target), isInverted ? not(state) : state);
}

/** `set` and `reset` are asynchronous, and `reset` wins. */
function readFlop(reader: Reader): FlopAnnotation | undefined {
  const { block, scope } = reader;
  const [valueIn] = reader.words('value_in');
  const valuesOut = reader.words('value_out');
  const [[clock], [set], [reset]] = ['clock', 'set', 'reset'].map((key) => reader.bits(key));
  if (reader.failed) return undefined;
  const { width, span } = valueIn;
  const { type } = analyse({ scope }, valuesOut[0].expression);
  const cell = new Variable('state', block.span, type.width === width ? type : vector(width), { isFlat: true }).cell();
  const active = either(set?.term ?? low, reset?.term ?? low);
  cell.drivers.push({
    kind: 'register',
    offset: 0,
    value: valueIn.term,
    enable: high,
    clock: clock && { term: clock.term, edge: 'posedge' },
    reset: isZero(active)
      ? undefined
      : {
          active,
          value: set ? mux(reset?.term ?? low, constant(width, 0n), constant(width, -1n)) : constant(width, 0n),
        },
    span,
  });
  for (const output of valuesOut) reader.attempt(output, () => driveOutput(reader, output, cell.term));
  return {
    kind: 'flop',
    span: block.span,
    valueIn: annotated(valueIn),
    valuesOut: valuesOut.map(annotated),
    clock: clock && annotated(clock),
    set: set && annotated(set),
    reset: reset && annotated(reset),
  };
}

function readBlock(reader: Reader): Annotation | undefined {
  const { block, scope } = reader;
  const { kind, span } = block;
  switch (kind) {
    case 'queue':
    case 'register':
      return readQueue(reader, kind);
    case 'flop':
      return readFlop(reader);
    case 'blackbox':
      return { kind, span };
    case 'channel':
      return { kind, span, channels: readHandshakes(reader, 'channel') };
    case 'environment': {
      const [clocks, resets, fair, assume] = ['clock', 'reset', 'fair', 'assume'].map((key) =>
        reader.bits(key).map(annotated),
      );
      return {
        kind,
        span,
        clocks,
        resets,
        fair,
        assume,
        infers: block.entries.some(({ key }) => key.name === 'infer'),
        steady: reader.words('steady').map(annotated),
        accepted: [
          ...reader.words('held').map(({ text }) => `held ${text};`),
          ...reader.written('accept').map(({ text }) => `accept ${text};`),
        ],
        sources: readHandshakes(reader, 'source'),
        sinks: readHandshakes(reader, 'sink'),
      };
    }
    case 'checker':
      return readCheckers(scope, block);
    case 'property':
      scope.builder.assertionSites.push({ kind: 'annotation', scope, annotation: block });
      return undefined;
  }
}

/** The outputs of a module with no body are free; opaque if nothing says that this is meant. */
function freeOutputs({ builder }: Scope): void {
  const { span } = builder;
  for (const { direction, cell } of builder.ports) {
    for (const { offset, width } of direction === 'input' ? [] : undrivenRuns(cell)) {
      const reason = 'the module has no source';
      let value = leaf(
        builder.origin === 'missing'
          ? { op: 'opaque', width, reason, span }
          : { op: 'anyseq', width, span: cell.variable.span },
      );
      if (direction === 'inout')
        value = concat(split(value, 1).map((bit) => mux(leaf({ op: 'anyseq', width: 1, span }), bit, allZ(1))));
      builder.drive([{ cell, offset, width, span: cell.variable.span }], value);
    }
  }
}

export function elaborateAnnotations(scope: Scope, blocks: readonly ast.Annotation[]): Annotation[] {
  const { builder } = scope;
  const annotations: Annotation[] = [];
  for (const block of blocks) {
    const reader = new Reader(scope, block);
    const annotation = block.hasErrors ? undefined : readBlock(reader);
    const isQueue = ({ kind }: Annotation): boolean => kind === 'queue' || kind === 'register';
    if (annotation && isQueue(annotation) && annotations.some(isQueue)) {
      reader.fail(block.module ?? block.keyword, 'The module is already annotated as a queue.');
    }
    if (block.hasErrors || reader.failed)
      builder.gaps.push({ span: block.keyword.span, message: 'This annotation has mistakes.' });
    else if (annotation) annotations.push(annotation);
  }
  if (builder.isHollow) freeOutputs(scope);
  return annotations;
}

/** An interface may state channels and properties, which go to the module that instantiates it. */
export function flattenedAnnotations(scope: Scope): Annotation[] {
  const { builder, definition } = scope;
  if (!definition) return [];
  const isNested = builder.library.definition(definition.name.name) !== definition;
  const blocks = (isNested ? definition.annotations : builder.library.annotationsOf(definition.name.name)).filter(
    (block) => {
      if (block.kind === 'channel' || block.kind === 'property' || block.kind === 'checker') return true;
      if (block.kind !== 'environment')
        builder.addGap(
          unsupported(block.keyword.span, `\`annotate ${block.kind}\` on anything but a module of its own`),
        );
      return false;
    },
  );
  return elaborateAnnotations(scope, blocks);
}
