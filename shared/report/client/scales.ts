import { tickStep, ticks } from "d3-array";
import { utcTicks } from "d3-time";
import { DAY, HOUR, MINUTE, MONTH, SECOND } from "../../core/duration.ts";
import { figure } from "../../core/figures.ts";
import { nameAmount, unitFor } from "../../core/units.ts";
import { wallTime, Zone } from "../../core/zone.ts";
import type { Axis } from "../kit/chart.ts";

export interface Scale {
  readonly low: number;
  readonly high: number;
  readonly ticks: NonNullable<Axis["ticks"]>;
  /** The unit or, where no tick gives it, the date. */
  readonly title?: string;
  /** A value in full, for a tooltip. */
  readonly format: (value: number) => string;
}

/** Widens a range to the next tick at each end, where that is near. */
export function rounded([low, high]: readonly number[], count: number): number[] {
  const step = tickStep(low, high, count);
  if (count === 0 || !(step > 1e-9 * Math.abs(high))) return [low, high];
  return [Math.min(low, step * Math.round(low / step)), Math.max(high, step * Math.round(high / step))];
}

/** `count` is about how many ticks there is room for. */
export function scaleOf(axis: Axis, range: readonly number[], count: number): Scale {
  const { low = range[0], high = range[1], timezone } = axis;
  const scale = timezone ? timeScale(low, high, count, timezone, axis.width) : numberScale(low, high, count, axis);
  if (!axis.ticks) return scale;
  const every = Math.ceil(axis.ticks.length / (2 * count + 1));
  return { ...scale, ticks: axis.ticks.filter((_, i) => i % every === 0) };
}

function numberScale(from: number, to: number, count: number, { unit = "", title, whole }: Axis): Scale {
  const size = Math.max(Math.abs(from), Math.abs(to));
  const room = to - from > 1e-9 * size ? 0 : size / 10 || 1;
  const [low, high] = [from - room, to + room];
  const digits = Math.max(3, Math.ceil(Math.log10((size + room) / tickStep(low, high, count))) + 1);
  const { divisor, unit: shown } = unitFor(size, unit);
  return {
    low,
    high,
    ticks: ticks(low, high, count)
      .filter((at) => !whole || Number.isInteger(at))
      .map((at) => [at, figure(at / divisor, digits) + (shown === "%" ? shown : "")]),
    title: title ?? (shown === "%" ? undefined : shown),
    format: (value) => nameAmount(value, unit, digits),
  };
}

function timeScale(from: number, to: number, count: number, timezone: string, width = 0): Scale {
  const zone = Zone.named(timezone);
  const [low, high] = to > from ? [from, to] : [from - MINUTE, to + MINUTE];
  const walls = utcTicks(new Date(zone.toWall(low)), new Date(zone.toWall(high)), count).map(Number);
  const isMonthly = (high - low) / walls.length > 20 * DAY;
  return {
    low,
    high,
    ticks: walls.map((wall) => [zone.fromWall(wall), nameTick(wall, isMonthly)]),
    title:
      walls.some((wall) => wall % DAY === 0) || high - low > DAY ? undefined : wallTime(high, timezone).slice(0, 10),
    format(time) {
      // Equal stretches drift a little against calendar months, and against days when the clocks change.
      if (width >= MONTH) return wallTime(time + 5 * DAY, timezone).slice(0, 7);
      return width >= DAY ? wallTime(time + HOUR, timezone).slice(0, 10) : wallTime(time, timezone);
    },
  };
}

function nameTick(wall: number, isMonthly: boolean): string {
  const [, day, month, year, clock] = new Date(wall).toUTCString().split(" ");
  if (wall % SECOND !== 0) return new Date(wall).toISOString().slice(14, 23);
  if (wall % DAY !== 0) return wall % MINUTE === 0 ? clock.slice(0, 5) : clock;
  if (!isMonthly || day !== "01") return `${Number(day)} ${month}`;
  return month === "Jan" ? year : month;
}
