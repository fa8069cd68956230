// One model of what is normal for a series: a level, times or plus a rhythm, plus the calendar's effects, with noise.
// It is fitted in `kernel/`, which saves about 40% of the time on M4 in `bench/forecast`.

import { WEEK } from "../../core/duration.ts";
import type { Address, Heap } from "../kernel/heap.ts";
import { Scratch } from "../scratch.ts";
import type { Calendar, CalendarKeys } from "./calendar.ts";
import type { Clock } from "./clock.ts";
import { MODEL } from "./kernel/model.ts";
import type { PeerCurve } from "./peers.ts";
import { putTable, type Rhythm, readRhythm } from "./rhythm.ts";
import { blockSize, readTrend, type Trend } from "./trend.ts";

/** The standard deviation at an expected value is `base + growth × |expected|`. */
export interface Noise {
  readonly base: number;
  readonly growth: number;
  /** What that comes to at the series' mean level. */
  readonly usual: number;
  /** The share of it that is owed to rounding, from 0 to 1. */
  readonly graininess: number;
  /** A factor for each slot of the cycle, if some are noisier than others. */
  readonly bySlot: Float64Array | undefined;
}

export interface Effects {
  readonly calendar: Calendar;
  /** By key. Most are 0. Where the rhythm multiplies, they are shares of what is otherwise expected. */
  readonly sizes: Float64Array;
}

/** In deviations beyond plain noise, for each slot of the week. */
export interface Leeway {
  readonly above: Float64Array;
  readonly below: Float64Array;
}

/** The arrays have a value for each point. They are taken from the scratch memory that it was fitted with. */
export interface Normal {
  readonly clock: Clock;
  readonly values: Float64Array;
  /** Whether no value is below 0. */
  readonly isPositive: boolean;
  /** Whether the rhythm and the effects scale with the level, and are not added to it. */
  readonly multiplies: boolean;
  readonly trend: Trend;
  readonly rhythm: Rhythm | undefined;
  readonly effects: readonly Effects[];
  readonly noise: Noise;
  readonly leeway: Leeway | undefined;
  /** The values without the rhythm, on the scale of the level. NaN where they say nothing about it, as in a night of zeros. */
  readonly adjusted: Float64Array;
  readonly expected: Float64Array;
  /** The standard deviation around that. */
  readonly spread: Float64Array;
  /** How far each value is from the expected one, in those deviations, once the leeway is allowed for. */
  readonly surprises: Float64Array;
}

/**
 * Fits the model to finite values at the clock's times. Given what its `peers` did at those times, a series that follows
 * them takes their curve in place of a rhythm of its own.
 */
export function fitNormal(values: Float64Array, clock: Clock, scratch = new Scratch(), peers?: PeerCurve): Normal {
  const { table, step } = clock;
  return MODEL.use((heap) => {
    const own = heap.putDoubles(values);
    const calendars = putCalendars(heap, clock.calendars);
    const fitted = heap.view(
      heap.call.fit(
        own,
        blockSize(values.length, step),
        step,
        table ? putTable(heap, table) : 0,
        calendars[0] ?? 0,
        heap.putDoubles(peers?.median),
        heap.putDoubles(peers?.disagreement),
      ),
    );
    const copy = (address: Address): Float64Array => (address === own ? values : heap.copy(address, scratch));
    const [noise, points] = [heap.view(fitted[4]), heap.view(fitted[5])];
    return {
      clock,
      values,
      isPositive: fitted[0] === 1,
      multiplies: fitted[1] === 1,
      trend: readTrend(heap, fitted[2], scratch),
      rhythm: fitted[3] && table ? readRhythm(heap, fitted[3], table, scratch) : undefined,
      effects: calendars.flatMap((address, i) => {
        const sizes = heap.call.effectsOf(address);
        return sizes ? { calendar: clock.calendars[i].calendar, sizes: copy(sizes) } : [];
      }),
      noise: {
        base: noise[0],
        growth: noise[1],
        usual: noise[2],
        graininess: noise[3],
        bySlot: noise[4] ? copy(noise[4]) : undefined,
      },
      adjusted: copy(points[0]),
      expected: copy(points[1]),
      spread: copy(points[2]),
      surprises: copy(points[3]),
      leeway: fitted[6] ? { above: copy(fitted[6]), below: copy(fitted[7]) } : undefined,
    };
  });
}

/** Each is linked to the next. */
function putCalendars(heap: Heap<"newCalendar">, calendars: readonly CalendarKeys[]): Address[] {
  const addresses: Address[] = [];
  for (const { calendar, keys, counts, byKey, thresholds, density } of calendars.toReversed())
    addresses.unshift(
      heap.call.newCalendar(
        heap.putIntegers(keys),
        heap.putIntegers(counts),
        heap.putIntegers(byKey),
        heap.putDoubles(thresholds),
        density,
        calendar.spans[0] < WEEK,
        addresses[0] ?? 0,
      ),
    );
  return addresses;
}

/** The value expected at a point, had the level been another. */
export function expectedAtLevel({ expected, trend, multiplies }: Normal, point: number, level: number): number {
  const own = trend.levels[point];
  return multiplies && own > 0 ? (expected[point] * level) / own : expected[point] - own + level;
}
