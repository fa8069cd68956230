import { InputError } from "../core/errors.ts";
import type { Settings } from "../core/settings/index.ts";
import { counted, listed, quoted } from "../core/wording.ts";
import { isoTime } from "../core/zone.ts";
import { moments } from "../math/vectors.ts";
import type { Reject } from "../read/points/rejects.ts";
import { calendarOf } from "./calendar.ts";
import { type Chunk, countPoints, type MeasuredChunk, type Series, spanOf } from "./chunk.ts";
import { testHaving } from "./having.ts";
import { dropIsolatedTimes } from "./isolated-times.ts";
import { saxSpeller } from "./sax.ts";
import type { Gathered } from "./shuffle.ts";
import { isRegular } from "./step.ts";
import { holdsValues, momentsOverTime } from "./values/held.ts";

export interface Cut {
  readonly chunks: readonly MeasuredChunk[];
  readonly rejects: readonly Reject[];
}

export function rejectChunk(chunk: Chunk, reason: string, detail?: string): Reject {
  const points = countPoints(chunk);
  const from = chunk.start === null ? "" : ` from ${isoTime(chunk.start)}`;
  const text = `${counted(points, "point")}${from}${detail ? `, ${detail}` : ""}`;
  return { seriesId: chunk.id, reason, text, points };
}

/** A table's records as chunks. They have no points to take statistics of. */
export function cutRecords({ series, repeated }: Gathered): Cut {
  if (repeated !== undefined) {
    throw new InputError(
      `Several records have the id ${quoted(repeated)}. Give --id columns that tell all records apart, or none to use the file and line.`,
    );
  }
  const none = { mean: Number.NaN, stddev: Number.NaN, min: Number.NaN, max: Number.NaN, sax: "" };
  const chunks = series
    .filter((record) => countPoints(record) > 0)
    .map(({ id, metric, tracks, attributes }) => ({ id, metric, tracks, attributes, start: null, points: 1, ...none }));
  return { chunks, rejects: [] };
}

/** Cuts series into chunks and measures them, setting aside those that are unusable or unwanted. */
export async function cutSeries(series: readonly Series[], settings: Settings, dated: boolean): Promise<Cut> {
  const calendar = calendarOf(settings);
  const rejects: Reject[] = [];

  function whole({ id, metric, tracks, attributes }: Series): Chunk {
    const kept = tracks.map((track) => {
      const { kept, strays } = dropIsolatedTimes(track);
      if (strays.length === 0) return track;
      const text = listed(strays.map(dated ? isoTime : String), 5);
      const reason = "the time is far from the rest of its series";
      rejects.push({ seriesId: id, reason, text, points: strays.length });
      return kept;
    });
    return { id, metric, start: null, tracks: kept, attributes };
  }

  const wordOf = saxSpeller(settings.saxLength, settings.saxAlphabet);
  // Three hours on and the rest of the day off is a mean of 1/8, though the day has as many rows of each.
  const held = holdsValues(settings) ? series.filter(({ tracks }) => !isRegular(tracks[0].times)) : [];
  const isHeld = new Set(held.map(({ id }) => id));
  function measured(chunk: Chunk): MeasuredChunk {
    const { id, metric, start, attributes, tracks } = chunk;
    const known = moments(tracks[0].values);
    const [{ mean, stddev, min, max }, sax] = [known, wordOf(tracks[0].values, known)];
    const own = { id, metric, start, attributes, tracks, points: countPoints(chunk), mean, stddev, min, max, sax };
    if (!isHeld.has(id)) return own;
    const [first, last] = spanOf(chunk);
    return { ...own, ...momentsOverTime(tracks[0], calendar?.endOf(first) ?? last) };
  }

  const chunks: MeasuredChunk[] = [];
  for (const chunk of series.flatMap((one) => (calendar && countPoints(one) > 0 ? calendar.cut(one) : whole(one)))) {
    if (chunk.tracks.every(({ times }) => times.length > 0)) chunks.push(measured(chunk));
    else if (countPoints(chunk) > 0) rejects.push(rejectChunk(chunk, "one of the combined columns has no values"));
    else rejects.push(rejectChunk(chunk, "the series has no values"));
  }
  if (settings.having === undefined) return { chunks, rejects };

  const passes = await testHaving(settings.having, chunks);
  for (const [i, chunk] of chunks.entries()) if (!passes[i]) rejects.push(rejectChunk(chunk, "--having is not true"));
  return { chunks: chunks.filter((_, i) => passes[i]), rejects };
}
