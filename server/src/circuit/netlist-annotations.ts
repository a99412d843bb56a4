import type { Span } from '../base/source.ts';
import type { Clock } from './netlist.ts';
import type { NodeId, SignalId } from './netlist-nodes.ts';

/** The value of a key, as a node of the annotated module, with the text that the user wrote. */
export interface Annotated {
  readonly node: NodeId;
  readonly width: number;
  readonly span: Span;
  readonly text: string;
}

/** `annotate queue`, or `annotate register` with an `upperBound` of 1. All but the data are one bit wide. */
export interface QueueAnnotation {
  readonly kind: 'queue' | 'register';
  readonly span: Span;
  /** Absent when the annotation gives none. */
  readonly upperBound?: number;
  /** The constant 1 when the annotation gives none. */
  readonly inputReady: Annotated;
  readonly inputTransfer: Annotated;
  readonly outputReady: Annotated;
  readonly outputTransfer: Annotated;
  /** Of one width when both are given. */
  readonly inputData?: Annotated;
  readonly outputData?: Annotated;
}

/** Elaboration has already replaced the module's body by the register that this describes. */
export interface FlopAnnotation {
  readonly kind: 'flop';
  readonly span: Span;
  readonly valueIn: Annotated;
  readonly valuesOut: readonly Annotated[];
  readonly clock?: Annotated;
  readonly set?: Annotated;
  readonly reset?: Annotated;
}

/** Elaboration has already replaced the module's body by `anyseq` drivers on its outputs. */
export interface BlackboxAnnotation {
  readonly kind: 'blackbox';
  readonly span: Span;
}

/** One lane of a source, sink or channel: a vector is already split into `in[0]`, `in[1]`. */
export interface Handshake {
  readonly name: string;
  /** Of the name. */
  readonly span: Span;
  readonly valid: Annotated;
  readonly ready: Annotated;
  readonly data?: Annotated;
  /** False after `.fair(0)`. */
  readonly fair: boolean;
}

export interface EnvironmentAnnotation {
  readonly kind: 'environment';
  readonly span: Span;
  readonly clocks: readonly Annotated[];
  /** Each is 1 while its reset is asserted, such as `!rst_n`. */
  readonly resets: readonly Annotated[];
  readonly sources: readonly Handshake[];
  readonly sinks: readonly Handshake[];
  readonly fair: readonly Annotated[];
  readonly assume: readonly Annotated[];
  /** `infer;`: what the block does not say is inferred. */
  readonly infers: boolean;
  /** Each never changes. */
  readonly steady: readonly Annotated[];
  /** The `held` and `accept` lines, each as `KEY NAME;`. */
  readonly accepted: readonly string[];
}

export interface CheckerArgument {
  readonly name: string;
  /** Of the name. */
  readonly span: Span;
  readonly value: Annotated;
  readonly constant?: bigint;
}

/** One line of `annotate checker`. Which arguments a protocol has is not known yet. */
export interface CheckerUse {
  /** With its generate path. */
  readonly name: string;
  readonly span: Span;
  readonly protocol: string;
  readonly protocolSpan: Span;
  readonly prefix: string;
  readonly arguments: readonly CheckerArgument[];
  /** What each name means where the line stands. */
  readonly visible: ReadonlyMap<
    string,
    { readonly signal: SignalId } | { readonly constant: bigint; readonly width: number }
  >;
  readonly defaultClock?: Clock;
}

export interface CheckerAnnotation {
  readonly kind: 'checker';
  readonly span: Span;
  readonly lines: readonly CheckerUse[];
}

export interface ChannelAnnotation {
  readonly kind: 'channel';
  readonly span: Span;
  readonly channels: readonly Handshake[];
}

export type Annotation =
  QueueAnnotation | FlopAnnotation | BlackboxAnnotation | EnvironmentAnnotation | ChannelAnnotation | CheckerAnnotation;
