import { type Diagnostic, type DiagnosticCode, diagnostic } from '../base/diagnostic.ts';
import type { Span } from '../base/source.ts';

/** Abandons one statement or item. Whoever catches it reports it, and makes opaque what the construct would drive. */
export class Problem extends Error {
  readonly diagnostic: Diagnostic;

  constructor(code: DiagnosticCode, span: Span, message: string) {
    super(message);
    this.diagnostic = diagnostic(code, span, message);
  }

  get isUnsupported(): boolean {
    return this.diagnostic.code === 'unsupported';
  }
}

export const invalid = (span: Span, message: string): Problem => new Problem('invalid-construct', span, message);

/** `what` is a noun phrase, such as "a delay in a clocked process". */
export const unsupported = (span: Span, what: string): Problem =>
  new Problem('unsupported', span, `Weft does not model ${what}.`);

/** The top is only usable once a parameter is set. That is no mistake in its source. */
export function unsetParameter({ name, span }: { readonly name: string; readonly span: Span }, why: string): Problem {
  const advice = 'Instantiate the module, or set it with `-P` or under `tops` in weft.json.';
  return new Problem('unsupported', span, `\`${name}\` ${why}, so what depends on it is not checked. ${advice}`);
}

export const limits = {
  width: { most: 2 ** 24, of: 'bits in a vector' },
  words: { most: 2 ** 32, of: 'words in an array' },
  separateWords: { most: 2 ** 18, of: 'words in an array that is not a clocked memory' },
  iterations: { most: 2 ** 20, of: 'iterations of a loop' },
  statements: { most: 2 ** 23, of: 'statements run to elaborate a module' },
  generateBlocks: { most: 2 ** 18, of: 'generate blocks and instances in a module' },
  callDepth: { most: 200, of: 'nested function calls' },
  moduleDepth: { most: 200, of: 'nested instances' },
  modules: { most: 2 ** 16, of: 'distinct modules and parameter sets' },
  instances: { most: 2 ** 24, of: 'instances in a design' },
  nodes: { most: 2 ** 22, of: 'netlist nodes in a module' },
} as const;

export function checkLimit(name: keyof typeof limits, count: number, span: Span): void {
  const { most, of } = limits[name];
  if (count <= most) return;
  throw new Problem('limit-exceeded', span, `This is past the limit of ${most.toLocaleString('en-US')} ${of}.`);
}

/** Rethrows anything that is a fault of Weft's. Running out of stack or of bigint range is a fault of the input. */
export function asProblem(error: unknown, span: Span): Problem {
  if (error instanceof Problem) return error;
  if (!(error instanceof RangeError && /call stack|BigInt/i.test(error.message))) throw error;
  return new Problem('limit-exceeded', span, 'This is past the limit on how deep or large an expression can be.');
}
