import { DAY } from "../../../core/duration.ts";
import { shortened } from "../../../core/wording.ts";
import { type PointBatch, timesOf } from "../../../read/points/points.ts";
import type { Reject } from "../../../read/points/rejects.ts";
import { type Earlier, type Extent, NOTHING_READ } from "./arrivals.ts";
import type { Drop } from "./drop.ts";

export const LATE = "the event is late";
const REPLACED = "an earlier version of the file covered this time";

/** An event further ahead of the clock than this says nothing about what its file covers. */
const HORIZON = 365 * DAY;

/** Removes from one file's batches the events that are late, or that an earlier run may have counted already. */
export class LateEventFilter implements Extent {
  lines = NOTHING_READ.lines;
  newest = NOTHING_READ.newest;
  readonly #file: string;
  readonly #watermark: number;
  readonly #horizon: number;
  /** Rows up to this line were read in an earlier drop. */
  readonly #readThrough: number;
  /** The newest event time in the file's previous version. Events up to it may be counted already. */
  readonly #coveredThrough: number | undefined;

  constructor(file: string, { watermark, now }: Drop, earlier: Earlier | undefined) {
    this.#file = file;
    this.#watermark = watermark;
    this.#horizon = now + HORIZON;
    this.#readThrough = earlier?.grown ? earlier.lines : 0;
    this.#coveredThrough = earlier && !earlier.grown ? earlier.newest : undefined;
  }

  /** Sets their values to NaN, and returns all the batch's rejects that are new. */
  sift({ batch, columns, rejects }: PointBatch, idOf: (track: number) => string): Reject[] {
    let first = 0;
    if (this.#readThrough > 0) while (first < batch.rows && batch.line(first) <= this.#readThrough) first++;
    if (batch.rows > 0) this.lines = batch.line(batch.rows - 1);
    const refused = rejects.filter(({ line }) => line === undefined || line > this.#readThrough);
    const [watermark, horizon, covered] = [this.#watermark, this.#horizon, this.#coveredThrough];
    let { newest } = this;
    for (const column of columns) {
      const [{ tracks, values }, times] = [column, timesOf(column)];
      values.fill(Number.NaN, 0, first);
      for (let row = first; row < values.length; row++) {
        if (Number.isNaN(values[row])) continue;
        const time = times[row];
        if (time > newest && time <= horizon) newest = time;
        const isCovered = covered !== undefined && (time <= covered || time > horizon);
        if (!isCovered && time >= watermark) continue;
        values[row] = Number.NaN;
        refused.push({
          file: this.#file,
          line: batch.line(row),
          seriesId: idOf(tracks[row]),
          reason: isCovered ? REPLACED : LATE,
          text: shortened(batch.record(row), 300),
          points: 1,
        });
      }
    }
    this.newest = newest;
    return refused;
  }
}
