import { resized } from './clause-store.ts';

/** Variables in the order of their last conflict, latest first. Unlike a heap it costs nothing to start a query. */
export class DecisionQueue {
  private earlier: Int32Array = new Int32Array(0);
  private later: Int32Array = new Int32Array(0);
  private stamps: Float64Array = new Float64Array(0);
  private clock = 0;
  private latest = 0;
  /** No variable later than this one is unassigned. */
  private cursor = 0;

  reserve(variables: number): void {
    this.earlier = resized(this.earlier, variables);
    this.later = resized(this.later, variables);
    const stamps = new Float64Array(variables);
    stamps.set(this.stamps);
    this.stamps = stamps;
  }

  /** Adds the variable if it is new. Variable 0 ends the list. */
  moveToFront(variable: number): void {
    const { earlier, later, stamps } = this;
    if (variable === this.latest) return;
    if (stamps[variable] !== 0) {
      later[earlier[variable]] = later[variable];
      earlier[later[variable]] = earlier[variable];
    }
    earlier[variable] = this.latest;
    later[this.latest] = variable;
    this.latest = variable;
    stamps[variable] = ++this.clock;
  }

  /** Keeps their order among themselves. */
  bump(variables: number[]): void {
    const { stamps } = this;
    if (variables.length < 64) {
      for (let index = 1; index < variables.length; index++) {
        const variable = variables[index];
        let place = index;
        for (; place > 0 && stamps[variables[place - 1]] > stamps[variable]; place--) {
          variables[place] = variables[place - 1];
        }
        variables[place] = variable;
      }
    } else variables.sort((a, b) => stamps[a] - stamps[b]);
    for (const variable of variables) this.moveToFront(variable);
  }

  /** Call after anything is unassigned. */
  rewind(): void {
    this.cursor = this.latest;
  }

  /** The latest variable whose positive literal has the value 0, or 0 if there is none. */
  next(values: Int8Array): number {
    const { earlier } = this;
    let variable = this.cursor;
    while (variable !== 0 && values[variable << 1] !== 0) variable = earlier[variable];
    this.cursor = variable;
    return variable;
  }
}
