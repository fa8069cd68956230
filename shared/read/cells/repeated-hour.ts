import { DAY, HOUR } from "../../core/duration.ts";
import type { Zone } from "../../core/zone.ts";

/** Clocks have never gone back by more than this. */
const LONGEST_SHIFT = 3 * HOUR;

interface Night {
  last: number;
  isSecondPass: boolean;
  /** Whether each time that was met became the later instant. */
  readonly met: Map<number, boolean>;
}

/**
 * When clocks go back, a series in local time passes through one hour twice. The order of its rows tells the two
 * passes apart, whether the file runs forwards or backwards. The times of each later pass are moved on from the first
 * instant that they could mean.
 */
export function repeatedHourResolver(zone: Zone): (times: Float64Array, seriesOf: (row: number) => string) => void {
  const nights = new Map<string, Night>();
  const offsetAt = (instant: number): number => zone.toWall(instant) - instant;
  let isFalling: boolean | undefined;

  function isLater(key: string, time: number): boolean {
    const night = nights.get(key) ?? { last: time, isSecondPass: false, met: new Map() };
    nights.set(key, night);
    night.isSecondPass ||= isFalling ? time > night.last : time < night.last;
    night.last = time;
    night.met.set(time, night.met.has(time) ? !night.met.get(time) : night.isSecondPass !== isFalling);
    return night.met.get(time) === true;
  }

  return (times, seriesOf) => {
    isFalling ??= times.reduce((lead, time, row) => lead + (Math.sign(times[row - 1] - time) || 0), 0) > 0;
    let [day, goesBack] = [Number.NaN, false];
    for (let row = 0; row < times.length; row++) {
      const time = times[row];
      if (Number.isNaN(time)) continue;
      if (Math.floor(time / DAY) !== day) {
        day = Math.floor(time / DAY);
        goesBack = offsetAt(day * DAY) > offsetAt((day + 1) * DAY + LONGEST_SHIFT);
      }
      const shift = goesBack ? offsetAt(time) - offsetAt(time + LONGEST_SHIFT) : 0;
      if (shift <= 0 || zone.toWall(time + shift) !== zone.toWall(time)) continue;
      if (isLater(`${Math.floor(zone.toWall(time) / DAY)} ${seriesOf(row)}`, time)) times[row] += shift;
    }
  };
}
