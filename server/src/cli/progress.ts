import { clearLine, cursorTo } from 'node:readline';
import type { Progress } from '../pipeline/results.ts';

const REDRAW_MILLISECONDS = 100;

/** One line on a terminal's standard error, redrawn in place. Pipes and logs get nothing. */
export class ProgressLine {
  private readonly start: number = Date.now();
  private drawnAt = 0;
  private stage = '';

  show(top: string, { stage, done, total }: Progress): void {
    const now = Date.now();
    if (!process.stderr.isTTY || (stage === this.stage && now - this.drawnAt < REDRAW_MILLISECONDS)) return;
    this.drawnAt = now;
    this.stage = stage;
    this.clear();
    const text = `${top}: ${stage}${total > 0 ? `, ${done} of ${total} goals` : ''} (${((now - this.start) / 1000).toFixed(1)} s)`;
    process.stderr.write(text.slice(0, (process.stderr.columns || 80) - 1));
  }

  clear(): void {
    if (this.drawnAt === 0) return;
    cursorTo(process.stderr, 0);
    clearLine(process.stderr, 0);
  }
}
