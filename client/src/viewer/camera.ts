import type { Box, Point } from '../../../server/src/report/drawing/geometry.ts';

const scales = { least: 0.02, most: 6, mostWhenFitting: 1.6 };
const margin = 12;

/** Pans and zooms the fabric. Until the user moves it, it keeps its subject in view as the window changes. */
export class Camera {
  private origin: Point = { x: 0, y: 0 };
  private scale = 1;
  private subject: Box | undefined;

  constructor(
    private readonly canvas: SVGSVGElement,
    private readonly stage: SVGGElement,
  ) {
    new ResizeObserver(() => this.subject && this.fit(this.subject)).observe(canvas.parentElement ?? canvas);
    canvas.addEventListener('wheel', (event) => this.onWheel(event), { passive: false });
    canvas.addEventListener('pointermove', (event) => this.onDrag(event));
  }

  get isFitting(): boolean {
    return this.subject !== undefined;
  }

  fit(box: Box): void {
    const { width, height } = this.canvas.getBoundingClientRect();
    const room = Math.min((width - 2 * margin) / box.width, (height - 2 * margin) / box.height);
    const scale = Math.max(scales.least, Math.min(room, scales.mostWhenFitting));
    const x = width / 2 - (box.x + box.width / 2) * scale;
    this.move({ x, y: height / 2 - (box.y + box.height / 2) * scale }, scale);
    this.subject = box;
  }

  zoom(factor: number, around?: Point): void {
    const { width, height } = this.canvas.getBoundingClientRect();
    const { x, y } = around ?? { x: width / 2, y: height / 2 };
    const scale = Math.max(scales.least, Math.min(this.scale * factor, scales.most));
    const change = scale / this.scale;
    this.move({ x: x - (x - this.origin.x) * change, y: y - (y - this.origin.y) * change }, scale);
  }

  /** Keeps what was at `before` in the same place on the screen, now that it is at `after`. */
  follow(before: Point, after: Point): void {
    const x = this.origin.x + (before.x - after.x) * this.scale;
    this.move({ x, y: this.origin.y + (before.y - after.y) * this.scale }, this.scale);
  }

  private move(origin: Point, scale: number): void {
    this.origin = origin;
    this.scale = scale;
    this.subject = undefined;
    this.stage.setAttribute('transform', `translate(${origin.x} ${origin.y}) scale(${scale})`);
  }

  private onWheel(event: WheelEvent): void {
    event.preventDefault();
    const { left, top } = this.canvas.getBoundingClientRect();
    this.zoom(Math.exp(-event.deltaY / (event.ctrlKey ? 100 : 400)), {
      x: event.clientX - left,
      y: event.clientY - top,
    });
  }

  private onDrag({ buttons, pointerId, movementX, movementY }: PointerEvent): void {
    const isDragging = this.canvas.hasPointerCapture(pointerId);
    if (buttons !== 1 || (!isDragging && Math.hypot(movementX, movementY) < 2)) return;
    // Capturing sends the closing click to the canvas, so that a drag never counts as a click on a symbol.
    this.canvas.setPointerCapture(pointerId);
    this.move({ x: this.origin.x + movementX, y: this.origin.y + movementY }, this.scale);
  }
}
