import { analyseCycles } from '../../src/analysis/cycles/analyse.ts';
import type { CycleOptions, CycleReport } from '../../src/analysis/cycles/types.ts';
import { Budget } from '../../src/base/budget.ts';
import type { Design } from '../../src/circuit/netlist.ts';
import { elaborate } from '../../src/elaborate/elaborator.ts';
import { type Workspace, workspaceOfTexts } from '../../src/workspace/workspace.ts';

export type Texts = string | Readonly<Record<string, string>>;

/** The top is the first module that nothing instantiates. */
export function load(texts: Texts): { design: Design; workspace: Workspace } {
  const workspace = workspaceOfTexts(typeof texts === 'string' ? { 'design.sv': texts } : texts);
  const design = elaborate(workspace, workspace.tops()[0].module, {});
  const error = design.diagnostics.find(({ severity }) => severity === 'error');
  if (error) throw new Error(`${error.message}\n${JSON.stringify(texts)}`);
  return { design, workspace };
}

export function analyse(texts: Texts, options: Partial<CycleOptions> = {}): Promise<CycleReport> {
  const { design, workspace } = load(texts);
  const source: CycleOptions['source'] = (file) => workspace.source(file);
  return analyseCycles(design, { source, budget: Budget.ofSeconds(60), workers: 0, ...options });
}

/** The verdict of each loop, then the code of each other diagnostic. */
export async function findings(texts: Texts): Promise<string> {
  const { cycles, diagnostics } = await analyse(texts);
  const others = diagnostics.filter(({ code }) => !code.endsWith('-cycle'));
  return [...cycles.map(({ verdict }) => verdict), ...others.map(({ code }) => code)].join(' ');
}
