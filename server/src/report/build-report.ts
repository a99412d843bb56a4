import { isAbsolute, relative, sep } from 'node:path';
import { remember, uniqueBy } from '../base/collections.ts';
import type { Diagnostic, RelatedPlace } from '../base/diagnostic.ts';
import type { SourceText, Span } from '../base/source.ts';
import type { Goal, Waveform } from '../model/goal.ts';
import type { CheckResult, ProveResult, Target } from '../pipeline/results.ts';
import type { DiagnosticEntry, GoalEntry, Note, Place, Report, TraceEntry } from './report.ts';

export interface ReportInput {
  readonly results: readonly (CheckResult | ProveResult)[];
  /** Those that belong to no top. */
  readonly diagnostics: readonly Diagnostic[];
  readonly shard?: Report['shard'];
  readonly sourceOf: (file: string) => SourceText;
  /** Paths below this folder are given relative to it. */
  readonly folder: string;
}

function traceEntry({ cycles, loopStart, signals, highlights }: Waveform): TraceEntry {
  const values = new Map(signals.map((signal) => [signal.name, signal.values]));
  const decimal = (bits: string): string => `${BigInt(`0b0${bits}`)}`;
  const rows = highlights.flatMap((name) => (values.has(name) ? [[name, values.get(name)?.map(decimal)]] : []));
  return { cycles, loopStart, signals: Object.fromEntries(rows) };
}

class Entries {
  private readonly paths: Map<string, string> = new Map();
  private readonly traces: Map<Waveform, TraceEntry> = new Map();

  constructor(private readonly input: ReportInput) {}

  private path(file: string): string {
    return remember(this.paths, file, () => {
      const below = relative(this.input.folder, file);
      return below.split(sep)[0] === '..' || isAbsolute(below) ? file : below.replaceAll(sep, '/');
    });
  }

  place({ file, start, end }: Span): Place {
    const source = this.input.sourceOf(file);
    const [from, to] = [source.positionAt(start), source.positionAt(end)];
    return {
      file: this.path(file),
      line: from.line + 1,
      column: from.character + 1,
      endLine: to.line + 1,
      endColumn: to.character + 1,
    };
  }

  note({ span, message }: RelatedPlace): Note {
    return { ...this.place(span), message };
  }

  diagnostic({ code, severity, related, ...rest }: Diagnostic): DiagnosticEntry {
    return {
      code,
      severity,
      ...this.note(rest),
      related: related?.length ? related.map((each) => this.note(each)) : undefined,
    };
  }

  goal(goal: Goal, { top, parameters, file }: Target): GoalEntry {
    const { name, kind, verdict, assumptions, warnings, guesses } = goal;
    const owner = {
      top,
      parameters: Object.keys(parameters).length > 0 ? parameters : undefined,
      topFile: file && this.path(file),
    };
    const common = {
      ...owner,
      name,
      kind,
      verdict,
      engine: '',
      ...this.place(goal.span),
      assumptions,
      warnings,
      guesses,
    };
    const seconds = Math.round(goal.seconds * 1000) / 1000;
    if (goal.verdict === 'unknown') return { ...common, seconds, reason: goal.reason, candidate: goal.candidate };
    const { engine, waveform } = goal;
    const trace = waveform && remember(this.traces, waveform, () => traceEntry(waveform));
    if (goal.verdict === 'proved') return { ...common, engine, seconds, explanation: goal.explanation, trace };
    const { reason, blockage, inputs } = goal;
    const waits = blockage?.waits.map(({ waiter, awaited, span, text }) => ({
      waiter,
      awaited,
      ...this.note({ span, message: text }),
    }));
    return {
      ...common,
      engine,
      seconds,
      reason,
      inputs,
      failure: blockage?.kind,
      stuck: blockage?.stuck,
      waits,
      trace,
    };
  }
}

export function buildReport(input: ReportInput): Report {
  const { results, shard } = input;
  const entries = new Entries(input);
  const checks = results.filter((result) => 'cycles' in result);
  const proofs = results.filter((result): result is ProveResult => !('cycles' in result));
  // Tops that share a module share what is wrong with it.
  const diagnostics = uniqueBy(
    [...input.diagnostics, ...results.flatMap((result) => result.diagnostics)],
    ({ span, message }) => `${span.file} ${span.start} ${message}`,
  );
  const tops = [...new Set(results.map(({ top }) => top))];
  return {
    format: 1,
    top: tops[0] ?? null,
    tops,
    shard,
    diagnostics: diagnostics.map((each) => entries.diagnostic(each)),
    cycles: checks.flatMap(({ top, cycles }) =>
      cycles.map(({ span, ...cycle }) => ({ top, ...cycle, ...entries.place(span) })),
    ),
    invariants: results.flatMap(({ top, invariants }) => invariants.map((invariant) => ({ top, ...invariant }))),
    bounds: checks.flatMap(({ top, bounds }) => bounds.map((text) => ({ top, text }))),
    goals: proofs.flatMap((proof) => proof.goals.map((goal) => entries.goal(goal, proof))),
  };
}
