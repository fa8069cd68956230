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
import { movedTo, positionFinder, type Spacing } from "./positions.ts";
import { type Field, positionsOf } from "./records.ts";
import { givenStep, stepOfEvents, usualStep } from "./step.ts";
import { isAdditive } from "./values/aggregate.ts";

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
  return chunks
    .map((chunk): Extent => {
      const [{ id }, [from, to]] = [chunk, spanOf(chunk)];
      return { first: { value: from, id }, last: { value: to, id }, longest: { value: to - from, id } };
    })
    .reduce(widerExtent);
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
  const step = givenStep(settings) ?? cadence;
  const whole = extent.last.value - extent.first.value;
  const finish = (grid: Grid): Grid => {
    if (gapless) return { ...grid, gapless };
    const mayShut = dated && grid.length <= AUTO_LENGTH && grid.step >= SECOND;
    const open = mayShut ? findOpenSteps(sample, grid, { cadence, whole }, settings) : undefined;
    return open ? { ...grid, open, length: open.length } : grid;
  };
  const gridFor = (align: Grid["align"], span: number): Grid => fit(align, span, step, settings, dated);
  if (settings.chunk !== undefined) return finish(gridFor("chunk", longestPeriod(parseDuration(settings.chunk), step)));

  const spans = sample.map(spanOf).map(([first, last]) => last - first);
  const isLong = (span: number): boolean => span >= (gapless && dated ? 0.5 : 0.8) * whole;
  const mostly = (test: (chunk: Chunk, i: number) => boolean): boolean =>
    sample.filter(test).length > (2 / 3) * sample.length;
  const checkReach = (span: number, align: "window" | "pad"): void => {
    if (span / step > AUTO_LENGTH && span > 1000 * median(spans)) throw remote(extent, align, dated);
  };
  if (settings.align === "pad") {
    checkReach(extent.longest.value, "pad");
    return { ...gridFor("pad", extent.longest.value), ...(gapless && { gapless }) };
  }
  if (settings.align === "window" || (!settings.align && mostly((_, i) => isLong(spans[i])))) {
    checkReach(whole, "window");
    const grid = finish(placed(gridFor("window", whole), extent));
    // Series share a clock if most span most of the whole, with enough points to be kept on it.
    const wanted = gapless ? 0 : settings.minCoverage * grid.length;
    if (settings.align || mostly(({ tracks }, i) => isLong(spans[i]) && tracks[0].times.length >= wanted)) return grid;
  }
  const { length } = gridFor("resample", median(spans));
  return { align: "resample", origin: 0, length, step: length > 1 ? median(spans) / (length - 1) : step };
}

/** The grid that holds a span. Both of its ends are positions, except in a chunk. */
function fit(align: Grid["align"], span: number, usual: number, settings: Settings, dated: boolean): Grid {
  const [{ timezone }, isGiven] = [settings, settings.step !== undefined];
  const step = isGiven ? usual : usual * Math.max(1, Math.ceil(span / usual / AUTO_LENGTH));
  const length = Math.max(1, align === "chunk" ? Math.ceil(span / step) : Math.round(span / step) + 1);
  if (length > LIMITS.gridLength)
    throw new InputError(
      `--step ${formatDuration(step)} makes a grid of ${grouped(length)} steps, above the limit of ${grouped(LIMITS.gridLength)}. Give a longer --step, or cut the series with --chunk.`,
    );
  const [grid, months] = [{ align, origin: 0, length, step }, monthsIn(step)];
  return dated ? { ...grid, timezone, ...(months && { months, binsMonths: align === "chunk" || isGiven }) } : grid;
}

/** Such as a month of 31 days. */
function longestPeriod(period: number, step: number): number {
  const months = monthsIn(step) ? undefined : monthsIn(period);
  return months
    ? Math.max(...indices(48).map((i) => startOfMonth((i + 1) * months) - startOfMonth(i * months)))
    : period;
}

/** The grid on the clock that all series share. */
function placed(grid: Grid, { first, last }: Extent): Grid {
  const moved = movedTo(grid, first.value);
  return grid.binsMonths ? { ...moved, length: positionFinder(grid)(last.value, moved.origin, grid.step) + 1 } : moved;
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
