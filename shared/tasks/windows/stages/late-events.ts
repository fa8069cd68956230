import { parseDuration } from "../../../core/duration.ts";
import { shortened } from "../../../core/wording.ts";
import { type PointBatch, timesOf } from "../../../read/points/points.ts";
import type { Reject } from "../../../read/points/rejects.ts";
import { type Earlier, type Extent, joinSpans, type Span } from "./arrivals.ts";
import type { Drop } from "./drop.ts";

export const LATE = "the event is late";
export const REPLACED = "an earlier version of the file covered this time";

const MOST_LOOSE_SPANS = 64;

/**
 * `sift` takes out of one file's batches the events that are late, or that an earlier drop may have counted: it sets their
 * values to NaN, and returns all the batch's rejects that are new. `extent` follows how far it has come.
 */
export function lateEventFilter(
  file: string,
  { watermark, settings }: Drop,
  earlier?: Earlier,
): { extent: Extent; sift(points: PointBatch, idOf: (track: number) => string): Reject[] } {
  const extent = { lines: 0, spans: [] as Span[] };
  const every = parseDuration(settings.every);
  // Rows up to this line were read in an earlier drop, and these times were in a version that has been replaced.
  const [readThrough, covered] = earlier?.grown ? [earlier.lines, []] : [0, earlier?.spans ?? []];

  function spanAround(time: number): Span {
    if (extent.spans.length >= MOST_LOOSE_SPANS) extent.spans = joinSpans(extent.spans);
    return around(time, extent.spans) ?? extent.spans[extent.spans.push({ from: time, to: time }) - 1];
  }

  function sift({ batch, columns, rejects }: PointBatch, idOf: (track: number) => string): Reject[] {
    let first = 0;
    if (readThrough > 0) while (first < batch.rows && batch.line(first) <= readThrough) first++;
    if (batch.rows > 0) extent.lines = batch.line(batch.rows - 1);
    const refused = rejects.filter(({ line }) => line === undefined || line > readThrough);
    let span: Span | undefined;
    for (const column of columns) {
      const [{ tracks, values }, times] = [column, timesOf(column)];
      values.fill(Number.NaN, 0, first);
      for (let row = first; row < values.length; row++) {
        if (Number.isNaN(values[row])) continue;
        const time = times[row];
        if (!span || time < span.from || time > span.to + every) span = spanAround(time);
        if (time > span.to) span.to = time;
        const isCovered = covered.length > 0 && around(time, covered) !== undefined;
        if (!isCovered && time >= watermark) continue;
        values[row] = Number.NaN;
        const [reason, text] = [isCovered ? REPLACED : LATE, shortened(batch.record(row), 300)];
        refused.push({ file, line: batch.line(row), seriesId: idOf(tracks[row]), reason, text, points: 1 });
      }
    }
    return refused;
  }
  return { extent, sift };
}

const around = (time: number, spans: readonly Span[]): Span | undefined =>
  spans.find(({ from, to }) => from <= time && time <= to);
