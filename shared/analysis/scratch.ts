import { NO_WORKSPACE, type Workspace } from "../core/workspace.ts";
import { selectQuantile } from "../math/selection.ts";

const MOST_SAMPLED = 255;

/** The memory that the analysis of a series works in. With a workspace, the next series can use the same again. */
export class Scratch {
  /** Room to gather a few values in. `quantile` overwrites it. */
  readonly few = new Float64Array(MOST_SAMPLED);
  readonly #workspace: Workspace;

  constructor(workspace: Workspace = NO_WORKSPACE) {
    this.#workspace = workspace;
  }

  /** An array with anything in it. */
  take(length: number): Float64Array {
    return this.#workspace.take(Float64Array, length);
  }

  /** Does the work, and then takes back its arrays: what it returns must hold none of them, and no fitted model. */
  within<T>(work: () => T): T {
    const { mark } = this.#workspace;
    const result = work();
    this.#workspace.rewind(mark);
    return result;
  }

  /** Of at most `most` evenly spaced values from `from` up to `to`, leaving out NaN. NaN if there are none. */
  quantile(values: Float64Array, from: number, to: number, share: number, most = 63): number {
    const { few } = this;
    const taken = Math.min(to - from, most);
    const stride = (to - from) / taken;
    let count = 0;
    for (let i = 0; i < taken; i++) {
      const value = values[from + (((i + 0.5) * stride) | 0)];
      if (!Number.isNaN(value)) few[count++] = value;
    }
    return selectQuantile(few, count, share);
  }

  median(values: Float64Array, from = 0, to = values.length, most?: number): number {
    return this.quantile(values, from, to, 0.5, most);
  }
}
