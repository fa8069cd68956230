import { parseDuration } from "../../../core/duration.ts";
import { shortened } from "../../../core/wording.ts";
import { type PointBatch, timesOf } from "../../../read/points/points.ts";
import type { Reject } from "../../../read/points/rejects.ts";
import { type Earlier, type Extent, joinSpans, type Span } from "./arrivals.ts";
import type { Drop } from "./drop.ts";

export const LATE = "the event is late";
export const REPLACED = "an earlier version of the file covered this time";

const MOST_LOOSE_SPANS = 64;

/** Removes from one file's batches the events that are late, or that an earlier run may have counted already. */
export class LateEventFilter implements Extent {
  lines = 0;
  spans: Span[] = [];
  readonly #file: string;
  readonly #watermark: number;
  readonly #every: number;
  /** Rows up to this line were read in an earlier drop. */
  readonly #readThrough: number;
  /** The times of the file's earlier versions. */
  readonly #covered: readonly Span[];

  constructor(file: string, { watermark, settings }: Drop, earlier: Earlier | undefined) {
    this.#file = file;
    this.#watermark = watermark;
    this.#every = parseDuration(settings.every);
    this.#readThrough = earlier?.grown ? earlier.lines : 0;
    this.#covered = earlier && !earlier.grown ? earlier.spans : [];
  }

  /** Sets their values to NaN, and returns all the batch's rejects that are new. */
  sift({ batch, columns, rejects }: PointBatch, idOf: (track: number) => string): Reject[] {
    let first = 0;
    if (this.#readThrough > 0) while (first < batch.rows && batch.line(first) <= this.#readThrough) first++;
    if (batch.rows > 0) this.lines = batch.line(batch.rows - 1);
    const refused = rejects.filter(({ line }) => line === undefined || line > this.#readThrough);
    const [watermark, covered, every] = [this.#watermark, this.#covered, this.#every];
    let span: Span | undefined;
    for (const column of columns) {
      const [{ tracks, values }, times] = [column, timesOf(column)];
      values.fill(Number.NaN, 0, first);
      for (let row = first; row < values.length; row++) {
        if (Number.isNaN(values[row])) continue;
        const time = times[row];
        if (!span || time < span.from || time > span.to + every) span = this.#spanAround(time);
        if (time > span.to) span.to = time;
        const isCovered = covered.length > 0 && around(time, covered) !== undefined;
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
    return refused;
  }

  #spanAround(time: number): Span {
    if (this.spans.length >= MOST_LOOSE_SPANS) this.spans = joinSpans(this.spans);
    return around(time, this.spans) ?? this.spans[this.spans.push({ from: time, to: time }) - 1];
  }
}

const around = (time: number, spans: readonly Span[]): Span | undefined =>
  spans.find(({ from, to }) => from <= time && time <= to);
