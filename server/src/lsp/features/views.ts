import { ErrorCodes, ResponseError } from 'vscode-languageserver/node';
import { type View, viewGoalsOf } from '../../report/view.ts';
import type { Top } from '../analysis/top.ts';
import { fileOf } from '../convert.ts';
import { type Context, onRequest } from './context.ts';
import { summariseTop } from './summaries.ts';

export function topWithId({ analyses }: Context, id: string): Top {
  const top = analyses.tops.get(id);
  if (!top) throw new ResponseError(ErrorCodes.InvalidParams, 'That module is no longer a top of an open file.');
  return top;
}

/** The top that is declared nearest above the line comes first. */
export function topsAt({ analyses }: Context, file: string, line = 0): Top[] {
  const distance = (top: Top): number => {
    const { result, inputs } = top.survey;
    const start = result.span.file === file ? inputs.locate(result.span)?.range.start.line : undefined;
    if (start === undefined) return Number.MAX_SAFE_INTEGER;
    return start <= line ? line - start : start + 1e9;
  };
  return analyses.topsUsing(file).sort((a, b) => distance(a) - distance(b));
}

function noticeFor(top: Top): string | undefined {
  if (!top.drawing) return `No fabric was drawn${top.whyNotDrawn ? `: ${top.whyNotDrawn}` : '.'}`;
  if (top.drawing.result.nodes.length > 0 || top.goals().length > 0) return undefined;
  return 'No queues, sources or sinks were found in this design.';
}

/** Stale verdicts are left out, since the picture is of the new text. */
export async function viewOf({ analyses }: Context, top: Top): Promise<View> {
  await analyses.draw(top);
  return {
    title: top.title,
    fabric: top.drawing?.result,
    notice: noticeFor(top),
    invariants: top.currentCheck?.result.invariants ?? [],
    ...viewGoalsOf(
      top
        .goals()
        .map(({ site, goal, isStale }) =>
          goal && !isStale ? goal : { name: site.name, kind: site.kind, span: site.span },
        ),
    ),
  };
}

/** The requests behind the extension's side panel and viewer. */
export function registerViews(context: Context): void {
  const { analyses } = context;
  onRequest(context, 'weft/topsAt', async ({ uri, line }) => {
    await analyses.whenSurveyed();
    return topsAt(context, fileOf(uri), line).map(summariseTop);
  });
  onRequest(context, 'weft/goal', ({ top, name, kind }) => {
    const state = analyses.tops
      .get(top)
      ?.goals()
      .find(({ site }) => site.name === name && site.kind === kind);
    if (!state) return null;
    return { goal: viewGoalsOf([state.goal ?? state.site]).goals[0], location: state.inputs.locate(state.site.span) };
  });
  onRequest(context, 'weft/view', ({ top }) => viewOf(context, topWithId(context, top)));
  onRequest(context, 'weft/locate', ({ top, spans, exact }) => {
    const inputs = analyses.tops.get(top)?.drawing?.inputs;
    const isUsable = !exact || inputs?.isCurrent;
    return spans.map((span) => (isUsable && inputs?.locate(span)) || null);
  });
  onRequest(context, 'weft/setParameters', ({ top, parameters }) => {
    analyses.setParameters(topWithId(context, top), parameters);
    return null;
  });
}
