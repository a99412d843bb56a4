import { basename } from 'node:path';
import type { Diagnostic } from '../../src/base/diagnostic.ts';
import type { Project } from '../../src/workspace/project.ts';
import { type Workspace, workspaceOfTexts } from '../../src/workspace/workspace.ts';

export type Texts = string | Readonly<Record<string, string>>;

export function workspaceOf(texts: Texts, settings: Partial<Project> = {}): Workspace {
  return workspaceOfTexts(typeof texts === 'string' ? { 'a.sv': texts } : texts, settings);
}

/** Such as "a.sv:2 error syntax-error `foo`", with the marked text between the backticks. */
export function show(workspace: Workspace, { span, severity, code }: Diagnostic): string {
  const source = workspace.source(span.file);
  return `${basename(span.file)}:${source.positionAt(span.start).line + 1} ${severity} ${code} \`${source.text.slice(span.start, span.end)}\``;
}

export function faultsIn(workspace: Workspace): string[] {
  return workspace.diagnostics().map((entry) => show(workspace, entry));
}

export function faultsOf(texts: Texts, settings?: Partial<Project>): string[] {
  return faultsIn(workspaceOf(texts, settings));
}
