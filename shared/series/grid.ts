import { formatDuration, parseDuration, SECOND } from "../core/duration.ts";
import { InputError } from "../core/errors.ts";
import { LIMITS } from "../core/limits.ts";
import { monthsIn, startOfMonth } from "../core/months.ts";
import type { Settings } from "../core/settings/index.ts";
import { grouped, quoted } from "../core/wording.ts";
import { isoTime } from "../core/zone.ts";
import { indices, median } from "../math/statistics.ts";
import { type Chunk, spanOf } from "./chunk.ts";
import { findOpenSteps } from "./opening-hours.ts";
import { positionFinder, type Spacing, startOfMonths } from "./positions.ts";
import { type Field, positionsOf } from "./records.ts";
import { stepOfEvents, usualStep } from "./step.ts";
import { isAdditive } from "./values/aggregate.ts";

export { usualStep };

/** The positions that every chunk is put on. `instantAt` gives their times. */
export interface Grid extends Spacing {
  /** Whether a step without a point has a known value, 0 or the one before, and so is no gap. */
  readonly gapless?: boolean;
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

/** Of one chunk or more. The first wins a tie. */
export function extentOf(chunks: readonly Chunk[]): Extent {
  let first = { value: Number.POSITIVE_INFINITY, id: chunks[0].id };
  let last = { value: Number.NEGATIVE_INFINITY, id: chunks[0].id };
  let longest = last;
  for (let i = 0; i < chunks.length; i++) {
    const { 0: from, 1: to } = spanOf(chunks[i]);
    const { id } = chunks[i];
    if (from < first.value) first = { value: from, id };
    if (to > last.value) last = { value: to, id };
    if (to - from > longest.value) longest = { value: to - from, id };
  }
  return { first, last, longest };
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
  const addsUp = isAdditive(settings.aggregate);
  const gapless = addsUp || settings.fill !== "linear";
  const cadence = gapless && dated ? stepOfEvents(sample, addsUp) : usualStep(sample, dated);
  const step = settings.step === undefined ? cadence : parseDuration(settings.step);
  const whole = extent.last.value - extent.first.value;
  const finish = (grid: Grid): Grid => {
    if (gapless) return { ...grid, gapless };
    const mayShut = dated && grid.length <= AUTO_LENGTH && grid.step >= SECOND;
    const open = mayShut ? findOpenSteps(sample, grid, { cadence, whole }, settings) : undefined;
    return open ? { ...grid, open, length: open.length } : grid;
  };
  if (settings.chunk !== undefined) return finish(chunkGrid(parseDuration(settings.chunk), step, settings, dated));

  const spans = sample.map(spanOf).map(([first, last]) => last - first);
  const isLong = (span: number): boolean => span >= (gapless && dated ? 0.5 : 0.8) * whole;
  const mostly = (test: (chunk: Chunk, i: number) => boolean): boolean =>
    sample.filter(test).length > (2 / 3) * sample.length;
  const checkReach = (span: number, align: "window" | "pad"): void => {
    if (span / step > AUTO_LENGTH && span > 1000 * median(spans)) throw remote(extent, align, dated);
  };
  if (settings.align === "pad") {
    checkReach(extent.longest.value, "pad");
    const grid = { align: "pad", origin: 0, ...fit(extent.longest.value, step, 1, settings) } as const;
    return { ...grid, ...calendarFields(grid, settings, dated), ...(gapless && { gapless }) };
  }
  if (settings.align === "window" || (!settings.align && mostly((_, i) => isLong(spans[i])))) {
    checkReach(whole, "window");
    const grid = finish(windowGrid(extent, step, settings, dated));
    // Series share a clock if most span most of the whole, with enough points to be kept on it.
    const wanted = gapless ? 0 : settings.minCoverage * grid.length;
    if (settings.align || mostly(({ tracks }, i) => isLong(spans[i]) && tracks[0].times.length >= wanted)) return grid;
  }
  const { length } = fit(median(spans), step, 1, settings);
  return { align: "resample", origin: 0, length, step: length > 1 ? median(spans) / (length - 1) : step };
}

/** `extra` is 1 where both ends of the span are positions. */
function fit(span: number, step: number, extra: 0 | 1, settings: Settings): Pick<Grid, "length" | "step"> {
  const widened = settings.step === undefined ? step * Math.max(1, Math.ceil(span / step / AUTO_LENGTH)) : step;
  const length = Math.max(1, (extra ? Math.round(span / widened) : Math.ceil(span / widened)) + extra);
  if (length <= LIMITS.gridLength) return { length, step: widened };
  throw new InputError(
    `--step ${formatDuration(step)} makes a grid of ${grouped(length)} steps, above the limit of ${grouped(LIMITS.gridLength)}. Give a longer --step, or cut the series with --chunk.`,
  );
}

function calendarFields(
  { align, step }: Grid,
  settings: Settings,
  dated: boolean,
): Pick<Grid, "timezone" | "months" | "binsMonths"> {
  if (!dated) return {};
  const [{ timezone }, months] = [settings, monthsIn(step)];
  return months ? { timezone, months, binsMonths: align === "chunk" || settings.step !== undefined } : { timezone };
}

/** Long enough for the longest period, such as a month of 31 days. */
function chunkGrid(period: number, step: number, settings: Settings, dated: boolean): Grid {
  const months = monthsIn(step) ? undefined : monthsIn(period);
  const lengths = months ? indices(48).map((i) => startOfMonth((i + 1) * months) - startOfMonth(i * months)) : [period];
  const grid = { align: "chunk", origin: 0, ...fit(Math.max(...lengths), step, 0, settings) } as const;
  return { ...grid, ...calendarFields(grid, settings, dated) };
}

function windowGrid({ first, last }: Extent, step: number, settings: Settings, dated: boolean): Grid {
  const even = { align: "window", origin: first.value, ...fit(last.value - first.value, step, 1, settings) } as const;
  const grid = { ...even, ...calendarFields(even, settings, dated) };
  if (!grid.months || !grid.binsMonths) return grid;
  const origin = startOfMonths(first.value, grid.months, settings.timezone);
  return { ...grid, origin, length: positionFinder(grid)(last.value, origin, step) + 1 };
}

/** The settings that would give this grid again. */
export function gridAsSettings({ align, step }: Grid, dated: boolean): Pick<Settings, "align" | "step"> {
  return {
    align: align === "chunk" || align === "table" ? undefined : align,
    step: dated && align !== "resample" ? formatDuration(step) : undefined,
  };
}

function remote({ first, last, longest }: Extent, align: "window" | "pad", dated: boolean): InputError {
  const at = ({ id, value }: Extreme): string => `${dated ? isoTime(value) : value} (${quoted(id)})`;
  const cause =
    align === "pad" ? `${quoted(longest.id)} lasts` : `The points run from ${at(first)} to ${at(last)}, which is`;
  return new InputError(
    `${cause} over 1,000 times as long as the typical series, so --align ${align} would be almost all gaps. Leave the stray times out with --where, or use --align resample.`,
  );
}
