import { groupBy, uniqueBy } from '../base/collections.ts';
import { type Diagnostic, diagnostic, type Fix, type TextEdit } from '../base/diagnostic.ts';
import type { SourceText } from '../base/source.ts';
import { counted, listed } from '../base/wording.ts';
import type { Design, Module, QueueAnnotation } from '../circuit/netlist.ts';
import { environmentOf, openTop } from '../environment/close.ts';
import type { Lane } from '../environment/types.ts';
import { queueAnnotationOf } from '../model/queue-sites.ts';
import type { Workspace } from '../workspace/workspace.ts';

/** An annotation to be written for a module. */
interface Draft {
  readonly module: Module;
  readonly kind: 'queue' | 'environment' | 'checker';
  readonly bound?: string;
  readonly lines: readonly string[];
}

const BOUND_WORD = /depth|size|entries|length|stages|capacity/i;
const LOG_WORD = /^lg|log|addr|^aw$|bits/i;
const LONGEST_PIPELINE = 4;

/** An expression over the parameters that gives each instance's bound; otherwise the greatest of them. */
function boundText(variants: readonly Module[]): string {
  const boundOf = (module: Module): number => queueAnnotationOf(module)?.upperBound ?? 0;
  const forms = variants[0].parameters.flatMap(({ name }) => {
    if (LOG_WORD.test(name)) return [{ name, text: `2 ** ${name}`, apply: (value: number) => 2 ** value }];
    return BOUND_WORD.test(name) ? [{ name, text: name, apply: (value: number) => value }] : [];
  });
  for (const { name, text, apply } of forms) {
    const valueIn = (module: Module): number => Number(module.parameters.find((each) => each.name === name)?.value);
    const [extra, ...others] = variants.map((module) => boundOf(module) - apply(valueIn(module)));
    if (extra >= 0 && extra <= LONGEST_PIPELINE && others.every((each) => each === extra)) {
      return extra === 0 ? text : `${text} + ${extra}`;
    }
  }
  return `${Math.max(...variants.map(boundOf))}`;
}

function queueDraft(variants: readonly Module[]): Draft {
  const annotations = variants.map((module) => queueAnnotationOf(module) as QueueAnnotation);
  const keys = ['inputReady', 'inputTransfer', 'inputData', 'outputReady', 'outputTransfer', 'outputData'] as const;
  const lines = keys
    .filter((key) => annotations.every((annotation) => annotation[key]))
    .map((key) => `${key.padEnd(14)} ${annotations[0][key]?.text};`);
  return { module: variants[0], kind: 'queue', bound: boundText(variants), lines };
}

/** A bus of a protocol, or a stream with frames, is more than `source` and `sink` can say, and stays inferred. */
function environmentDraft(design: Design): Draft {
  const { clocks, resets, sources, sinks, duties, buses, startUp } = environmentOf(design);
  const end = (key: string, lanes: readonly Lane[]): string[] =>
    lanes.map(({ name, valid, ready, bus }) => {
      const payload = bus?.payload.map(({ text }) => text).reverse() ?? [];
      const data = payload.length > 1 ? `, .data({${payload.join(', ')}})` : payload.map((text) => `, .data(${text})`);
      return `${key}(.valid(${valid.text}), .ready(${ready.text})${data}) ${name};`;
    });
  const lanes = [...sources, ...sinks];
  const isPlain =
    duties.length === 0 &&
    startUp.cycles === 1 &&
    buses.length === lanes.length &&
    buses.every(({ isPlain, name }) => isPlain && !name.endsWith(']')) &&
    resets.every(({ isAssertedAtStart }) => isAssertedAtStart);
  const lines = [
    ...clocks.map(({ text }) => `clock ${text};`),
    ...resets.flatMap(({ text, isAssertedAtStart }) => (isAssertedAtStart ? `reset ${text};` : [])),
    ...(isPlain ? [...end('source', sources), ...end('sink', sinks)] : ['infer;']),
  ];
  return { module: openTop(design), kind: 'environment', lines };
}

function insertion(file: string, offset: number, lines: readonly string[], source: SourceText | undefined): TextEdit {
  const ending = source?.text.includes('\r\n') ? '\r\n' : '\n';
  return { span: { file, start: offset, end: offset }, text: lines.map((line) => line + ending).join('') };
}

function inSource({ module, kind, bound, lines }: Draft, workspace: Workspace): TextEdit | undefined {
  const source = workspace.source(module.span.file);
  const span = workspace.definition(module.name, module.span.file)?.span;
  const end = span?.file === source.file ? source.text.lastIndexOf('endmodule', span.end - 1) : -1;
  if (end < module.span.end) return undefined;
  const body = [...(bound ? [`${'upperBound'.padEnd(14)} ${bound};`] : []), ...lines];
  const comment = [`  /*@ annotate ${kind};`, ...body.map((line) => `        ${line}`), '      endannotate */'];
  const { line, character } = source.positionAt(end);
  const startsLine = source.lineText(line).slice(0, character).trim() === '';
  return insertion(
    module.span.file,
    startsLine ? end - character : end,
    startsLine ? comment : ['', ...comment],
    source,
  );
}

function inSidecar({ module, kind, bound, lines }: Draft, workspace: Workspace): TextEdit {
  const file = `${module.span.file.replace(/\.\w+$/, '')}.vann`;
  const source = workspace.files.exists(file) ? workspace.source(file) : undefined;
  const name = /^[A-Za-z_][\w$]*$/.test(module.name) ? module.name : `\\${module.name} `;
  const body = [`module${bound ? `(.upperBound(${bound}))` : ''} ${name};`, ...lines];
  const block = [`annotate ${kind};`, ...body.map((line) => `  ${line}`), 'endannotate'];
  return insertion(file, source?.text.length ?? 0, source?.text ? ['', ...block] : block, source);
}

function fixesFor(what: string, drafts: readonly Draft[], workspace: Workspace): Fix[] {
  const comments = drafts.map((draft) => inSource(draft, workspace));
  const sidecars = { title: `Write ${what} into a sidecar`, edits: drafts.map((draft) => inSidecar(draft, workspace)) };
  if (!comments.every((edit) => edit !== undefined)) return [sidecars];
  return [{ title: `Write ${what} into the source`, edits: comments }, sidecars];
}

/** Adds lines in a block of their own. What was inferred before stays inferred. */
export function fixesToState(
  what: string,
  design: Design,
  kind: 'environment' | 'checker',
  lines: readonly string[],
  workspace: Workspace,
): Fix[] {
  const keepsInferring = kind === 'environment' && !environmentOf(design).isWritten;
  return fixesFor(
    what,
    [{ module: openTop(design), kind, lines: keepsInferring ? ['infer;', ...lines] : lines }],
    workspace,
  );
}

/** Hints that offer to write down what was inferred. `queues` are the guessed ones, with their annotations. */
export function suggestAnnotations(design: Design, queues: readonly Module[], workspace: Workspace): Diagnostic[] {
  const drafts = uniqueBy(queues, ({ name }) => name).map(({ name }) =>
    queueDraft(queues.filter((module) => module.name === name)),
  );
  const hints = drafts.map((draft) =>
    diagnostic(
      'inferred-queue',
      draft.module.span,
      `\`${draft.module.name}\` is proved to be a queue of at most ${draft.bound} packets`,
      {
        fixes: fixesFor('the queue annotation', [draft], workspace),
      },
    ),
  );
  const { isWritten, buses } = environmentOf(design);
  if (isWritten || buses.length === 0) return hints;
  const ends = listed(
    Array.from(
      groupBy(buses, ({ title }) => title),
      ([title, { length }]) => counted(length, title),
    ),
  );
  // Queues are no longer guessed below a written environment, so they are written with it.
  const inner = drafts.filter(({ module }) => module.name !== design.top.name);
  const what = inner.length > 0 ? 'the environment and its queues' : 'the environment';
  const fixes = fixesFor(what, [environmentDraft(design), ...inner], workspace);
  return [
    ...hints,
    diagnostic('inferred-environment', design.top.span, `The ports of \`${design.top.name}\` are read as ${ends}`, {
      fixes,
    }),
  ];
}
