import type { ClientCapabilities, Connection } from 'vscode-languageserver/node';
import type { Analyses } from '../analysis/analyses.ts';
import type { Projects } from '../projects.ts';
import type { InstanceChoice, Requests } from '../protocol.ts';
import type { Settings } from '../settings.ts';

/** What every feature may use. */
export interface Context {
  readonly connection: Connection;
  readonly projects: Projects;
  readonly analyses: Analyses;
  client: ClientCapabilities;
  hasViewer: boolean;
  settings: Settings;
  selectedInstance?: InstanceChoice;
  /** The file that was opened, edited or hovered over last. */
  activeFile?: string;
}

export function onRequest<Method extends keyof Requests>(
  { connection }: Context,
  method: Method,
  handle: (parameters: Requests[Method][0]) => Requests[Method][1] | Promise<Requests[Method][1]>,
): void {
  connection.onRequest(method, (parameters: Requests[Method][0]): unknown => handle(parameters));
}
