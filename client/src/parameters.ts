import { window } from 'vscode';
import { inert } from '../../server/src/lsp/markdown.ts';
import type { TopSummary } from '../../server/src/lsp/protocol.ts';
import type { Server } from './server.ts';

/** Asks for one parameter and its value. */
export async function askForParameter(server: Server, top: TopSummary): Promise<void> {
  const roots = await server.request('weft/instances', {});
  const elaborated = roots.find((instance) => instance.top === top.id)?.parameters;
  // A value that broke elaboration must still be there to take back.
  const items = Object.entries({ ...elaborated, ...top.parameters }).map(([name, value]) => {
    const isSet = Object.hasOwn(top.parameters, name);
    return { name, value, label: inert(name), description: inert(`${value}${isSet ? '' : ' (default)'}`) };
  });
  if (items.length === 0) {
    void window.showInformationMessage(inert(`${top.title} has no parameters.`));
    return;
  }
  const picked = await window.showQuickPick(items, { placeHolder: `Set a parameter of ${top.title}` });
  if (!picked) return;
  const prompt = inert(`${picked.name}: a Verilog expression, or nothing for the default`);
  const value = (await window.showInputBox({ prompt, value: picked.value }))?.trim();
  if (value === undefined) return;
  const { [picked.name]: _, ...others } = top.parameters;
  await server.request('weft/setParameters', {
    top: top.id,
    parameters: value ? { ...others, [picked.name]: value } : others,
  });
}
