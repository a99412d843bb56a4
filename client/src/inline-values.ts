import { type Disposable, type Range, ThemeColor, window } from 'vscode';
import type { InlineValue } from '../../server/src/report/view.ts';
import type { Server } from './server.ts';

interface PlacedValue {
  readonly uri: string;
  readonly range: Range;
  readonly text: string;
}

/** Shows the values of the player's cycle after the names in their declarations. */
export class InlineValues implements Disposable {
  private readonly style = window.createTextEditorDecorationType({
    after: {
      color: new ThemeColor('editor.inlineValuesForeground'),
      backgroundColor: new ThemeColor('editor.inlineValuesBackground'),
      margin: '0 0 0 0.4em',
    },
  });
  private readonly listener = window.onDidChangeVisibleTextEditors(() => this.draw());
  private values: PlacedValue[] = [];
  private turn = 0;

  constructor(private readonly server: Server) {}

  async show(top: string, values: readonly InlineValue[]): Promise<void> {
    const turn = ++this.turn;
    const places = await this.server.request('weft/locate', {
      top,
      spans: values.map(({ span }) => span),
      exact: true,
    });
    if (turn !== this.turn) return;
    const convert = this.server.client.protocol2CodeConverter;
    this.values = places.flatMap((place, index) => {
      return place ? [{ uri: place.uri, range: convert.asRange(place.range), text: values[index].text }] : [];
    });
    this.draw();
  }

  clear(): void {
    this.turn++;
    this.values = [];
    this.draw();
  }

  dispose(): void {
    this.style.dispose();
    this.listener.dispose();
  }

  private draw(): void {
    for (const editor of window.visibleTextEditors) {
      const here = this.values.filter(({ uri }) => uri === editor.document.uri.toString());
      const decorations = here.map(({ range, text }) => ({
        range,
        renderOptions: { after: { contentText: `\u00a0${text}\u00a0` } },
      }));
      editor.setDecorations(this.style, decorations);
    }
  }
}
