import { tickStep } from "d3-array";
import { DAY, HOUR, MINUTE, SECOND } from "../../core/duration.ts";
import { figure } from "../../core/figures.ts";
import { Zone } from "../../core/zone.ts";

export interface Axis {
  readonly low: number;
  readonly high: number;
  readonly ticks: readonly { readonly at: number; readonly label: string }[];
  /** Written above a vertical axis. */
  readonly unit?: string;
  /** A value in full, for a tooltip. */
  readonly format: (value: number) => string;
}

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const YEAR = 365.25 * DAY;
const CLOCK_STEPS = [
  ...[1, 10, 100, 500],
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12, 24, 48, 168, 336].map((count) => count * HOUR),
];

function multiples(low: number, high: number, step: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

/** The least and greatest finite value. */
export function extent(...lists: readonly ArrayLike<number>[]): [number, number] {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const values of lists) {
    for (let i = 0; i < values.length; i++) {
      if (!Number.isFinite(values[i])) continue;
      low = Math.min(low, values[i]);
      high = Math.max(high, values[i]);
    }
  }
  return low <= high ? [low, high] : [0, 1];
}

export function numberAxis(from: number, to: number, { ticks = 4, whole = false } = {}): Axis {
  const size = Math.max(Math.abs(from), Math.abs(to));
  const room = to - from > 1e-9 * size ? 0 : size / 10 || 1;
  const [low, high] = [from - room, to + room];
  const step = Math.max(tickStep(low, high, ticks), Number(whole));
  const digits = Math.max(3, Math.ceil(Math.log10((size + room) / step)) + 1);
  return {
    low,
    high,
    ticks: multiples(low, high, step).map((at) => ({ at, label: figure(at, digits) })),
    format: (value) => figure(value, digits),
  };
}

/** Ticks at round times of a clock that shows `from` to `to`. */
export function clockTicks(from: number, to: number): { step: number; times: number[] } {
  const step = CLOCK_STEPS.find((length) => (to - from) / length <= 5) ?? tickStep(0, (to - from) / DAY, 4) * DAY;
  return { step, times: multiples(from, to, step) };
}

/** Instants, labelled by the zone's wall clock. */
export function timeAxis(from: number, to: number, timezone = "UTC"): Axis {
  const zone = Zone.named(timezone);
  const [low, high] = to > from ? [from, to] : [from - MINUTE, to + MINUTE];
  const ticks = (high - low > 70 * DAY ? monthTicks : dayTicks)(zone.toWall(low), zone.toWall(high));
  return {
    low,
    high,
    ticks: ticks.map(({ at, label }) => ({ at: zone.fromWall(at), label })),
    format: (instant) => wallTime(instant, timezone),
  };
}

/** "2026-03-02 09:30", without the parts at the end that are zero. */
export function wallTime(instant: number, timezone = "UTC"): string {
  const text = new Date(Zone.named(timezone).toWall(instant)).toISOString();
  return text.replace(/(T00:00:00\.000|:00\.000|\.000)?Z$/, "").replace("T", " ");
}

function dayTicks(from: number, to: number): Axis["ticks"] {
  const { step, times } = clockTicks(from, to);
  return times.map((at) => {
    const date = new Date(at);
    const clock = date.toISOString().slice(step < SECOND ? 14 : 11, step < SECOND ? 23 : step < MINUTE ? 19 : 16);
    return { at, label: at % DAY === 0 ? `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}` : clock };
  });
}

function monthTicks(from: number, to: number): Axis["ticks"] {
  const years = (to - from) / YEAR;
  const step = [1, 3, 6].find((months) => (12 * years) / months <= 5) ?? 12 * Math.max(1, tickStep(0, years, 4));
  const monthOf = (time: number): number => 12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth();
  return multiples(monthOf(from - 1) + 1, monthOf(to), step).map((month) => ({
    at: new Date(0).setUTCFullYear(0, month),
    label: month % 12 === 0 ? String(month / 12) : MONTHS[month % 12],
  }));
}
