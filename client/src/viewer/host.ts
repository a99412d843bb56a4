import { element } from '../../../server/src/report/drawing/element.ts';
import {
  type EmbeddedViews,
  type Excerpt,
  excerptKey,
  type MessageFromViewer,
  type MessageToViewer,
} from '../../../server/src/report/view.ts';
import { fill, find, iconButton } from './dom.ts';

/** What the viewer runs in: VS Code, or a browser that opened the HTML report. */
export interface Host {
  readonly canProve: boolean;
  send(message: MessageFromViewer): void;
}

type Receiver = (message: MessageToViewer) => void;

declare function acquireVsCodeApi(): { postMessage(message: MessageFromViewer): void };

function editorHost(receive: Receiver): Host {
  const editor = acquireVsCodeApi();
  addEventListener('message', ({ data }: MessageEvent<MessageToViewer>) => data?.kind === 'view' && receive(data));
  return { canProve: true, send: (message) => editor.postMessage(message) };
}

function showExcerpt({ file, line, firstLine, lines }: Excerpt): void {
  const rows = lines.map((text, index) =>
    element(firstLine + index === line ? 'mark' : 'span', {}, `${`${firstLine + index}`.padStart(5)}  ${text}\n`),
  );
  const heading = element(
    'div',
    { class: 'tools' },
    element('b', {}, `${file}:${line}`),
    iconButton('closeSource', 'Close', 'close'),
  );
  fill(find('#source'), heading, element('pre', {}, rows));
}

function reportHost({ views, excerpts }: EmbeddedViews, receive: Receiver): Host {
  const open = (index: number): void => {
    const view = views[index];
    receive({ kind: 'view', view, goal: view.goals.find((goal) => goal.verdict === 'refuted')?.name });
  };
  const chooser = find<HTMLSelectElement>('#tops');
  fill(chooser, ...views.map(({ title }) => element('option', {}, title)));
  chooser.hidden = views.length < 2;
  find('#title').hidden = !chooser.hidden;
  chooser.addEventListener('change', () => open(chooser.selectedIndex));
  const send = (message: MessageFromViewer): void => {
    if (message.kind === 'ready' && views.length > 0) open(0);
    if (message.kind === 'reveal') showExcerpt(excerpts[excerptKey(message.span)]);
  };
  return { canProve: false, send };
}

export function connect(receive: Receiver): Host {
  const embedded = document.querySelector('#embedded')?.textContent;
  return embedded ? reportHost(JSON.parse(embedded), receive) : editorHost(receive);
}
