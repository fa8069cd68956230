import { formatDuration, parseDuration } from "../core/duration.ts";
import { InputError } from "../core/errors.ts";
import { LIMITS } from "../core/limits.ts";
import type { Settings } from "../core/settings/index.ts";
import { grouped, quoted } from "../core/wording.ts";
import { isoTime } from "../core/zone.ts";
import { median } from "../math/statistics.ts";
import { type Chunk, spanOf } from "./chunk.ts";
import { type Field, positionsOf } from "./records.ts";
import { usualStep } from "./step.ts";

export { usualStep };

/** The positions that every chunk is put on. */
export interface Grid {
  readonly align: "chunk" | "window" | "pad" | "resample" | "table";
  readonly length: number;
  /** The time between positions; under `resample`, for a series of typical span. */
  readonly step: number;
  /** The time of position 0 under `window`; otherwise 0. */
  readonly origin: number;
  /** Under `table`, how a record's columns fill the positions. */
  readonly fields?: readonly Field[];
}

export function tableGrid(fields: readonly Field[]): Grid {
  return { align: "table", length: positionsOf(fields).length, step: 1, origin: 0, fields };
}

/** A time or a length of time, and the series that has it. */
export interface Extreme {
  readonly value: number;
  readonly id: string;
}

/** The extremes of all the chunks, which a sample would miss. */
export interface Extent {
  readonly first: Extreme;
  readonly last: Extreme;
  readonly longest: Extreme;
}

export function extentOf(chunk: Chunk): Extent {
  const [first, last] = spanOf(chunk);
  const { id } = chunk;
  return { first: { value: first, id }, last: { value: last, id }, longest: { value: last - first, id } };
}

export function widerExtent(a: Extent, b: Extent): Extent {
  return {
    first: b.first.value < a.first.value ? b.first : a.first,
    last: b.last.value > a.last.value ? b.last : a.last,
    longest: b.longest.value > a.longest.value ? b.longest : a.longest,
  };
}

/** Where the step is ours to choose, it widens until the grid is no longer than this. */
const AUTO_LENGTH = 100_000;

export function chooseGrid(sample: readonly Chunk[], extent: Extent, settings: Settings, dated: boolean): Grid {
  const step = settings.step === undefined ? usualStep(sample, dated) : parseDuration(settings.step);
  const fit = (span: number, extra: number): Pick<Grid, "length" | "step"> => {
    const widened = settings.step === undefined ? step * Math.max(1, Math.ceil(span / step / AUTO_LENGTH)) : step;
    const length = Math.max(1, (extra ? Math.round(span / widened) : Math.ceil(span / widened)) + extra);
    if (length <= LIMITS.gridLength) return { length, step: widened };
    throw new InputError(
      `--step ${formatDuration(step)} makes a grid of ${grouped(length)} steps, above the limit of ${grouped(LIMITS.gridLength)}. Give a longer --step, or cut the series with --chunk.`,
    );
  };
  if (settings.chunk !== undefined) return { align: "chunk", origin: 0, ...fit(parseDuration(settings.chunk), 0) };

  const spans = sample.map(spanOf).map(([first, last]) => last - first);
  const whole = extent.last.value - extent.first.value;
  const align =
    settings.align ?? (sharesWindow(sample, spans, whole, step, settings.minCoverage) ? "window" : "resample");
  if (align === "resample") {
    const { length } = fit(median(spans), 1);
    return { align, origin: 0, length, step: length > 1 ? median(spans) / (length - 1) : step };
  }
  const span = align === "window" ? whole : extent.longest.value;
  if (span / step > AUTO_LENGTH && span > 1000 * median(spans)) throw remote(extent, align, dated);
  return { align, origin: align === "window" ? extent.first.value : 0, ...fit(span, 1) };
}

/** The settings that would give this grid again. */
export function gridAsSettings({ align, step }: Grid, dated: boolean): Pick<Settings, "align" | "step"> {
  return {
    align: align === "chunk" || align === "table" ? undefined : align,
    step: dated && align !== "resample" ? formatDuration(step) : undefined,
  };
}

/** Whether most series span most of the whole, with enough points to be kept on one clock. */
function sharesWindow(
  sample: readonly Chunk[],
  spans: readonly number[],
  whole: number,
  step: number,
  minCoverage: number,
): boolean {
  const wanted = minCoverage * (whole / step + 1);
  const fitting = sample.filter(({ tracks }, i) => spans[i] >= 0.8 * whole && tracks[0].times.length >= wanted);
  return fitting.length > (2 / 3) * sample.length;
}

function remote({ first, last, longest }: Extent, align: "window" | "pad", dated: boolean): InputError {
  const at = ({ id, value }: Extreme): string => `${dated ? isoTime(value) : value} (${quoted(id)})`;
  const cause =
    align === "pad" ? `${quoted(longest.id)} lasts` : `The points run from ${at(first)} to ${at(last)}, which is`;
  return new InputError(
    `${cause} over 1,000 times as long as the typical series, so --align ${align} would be almost all gaps. Leave the stray times out with --where, or use --align resample.`,
  );
}
