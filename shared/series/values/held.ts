import type { Settings } from "../../core/settings/index.ts";
import type { Moments } from "../../math/vectors.ts";
import type { Calendar } from "../calendar.ts";
import type { Points } from "../chunk.ts";
import { isRegular, stepOf } from "../step.ts";
import { isAdditive } from "./aggregate.ts";

// Switches and states are often logged only when they change, and hold their value in between.

const MOST_STATES = 8;

/** A model may say that `--fill previous` only fills the gaps within a chunk. Users cannot. */
export interface Holding {
  readonly onlyFills?: boolean;
}

/** Whether values hold until the next point. */
export function holdsValues({ fill, onlyFills, aggregate }: Settings & Holding): boolean {
  return fill === "previous" && !onlyFills && !isAdditive(aggregate);
}

/** Whether a track moves among a few states, at irregular times, and hardly ever repeats one. */
export function isLoggedOnChange({ times, values }: Points): boolean {
  const states = new Set<number>();
  let repeats = 0;
  for (let i = 0; i < values.length && states.size <= MOST_STATES; i++) {
    states.add(values[i]);
    if (values[i] === values[i - 1]) repeats++;
  }
  const hasFewStates = states.size <= Math.min(MOST_STATES, values.length / 2);
  return hasFewStates && repeats <= 0.1 * values.length && !isRegular(times);
}

/** For a track of two states that is logged on change, the one that it had before its first point. */
export function stateBefore(track: Points): number | undefined {
  const [first, other] = track.values;
  const isSwitch = first !== other && track.values.every((value) => value === first || value === other);
  return isSwitch && isLoggedOnChange(track) ? other : undefined;
}

/** The mean and deviation of a track whose values each count for as long as they hold, the last one up to `end`. */
export function momentsOverTime({ times, values }: Points, end: number): Pick<Moments, "mean" | "stddev"> | undefined {
  const length = end - times[0];
  if (!(length > 0)) return undefined;
  const average = (of: (value: number) => number): number =>
    values.reduce((total, value, i) => total + of(value) * ((times[i + 1] ?? end) - times[i]), 0) / length;
  const mean = average((value) => value);
  return { mean, stddev: Math.sqrt(average((value) => (value - mean) ** 2)) };
}

/** After this many periods without a change, a series is taken to have stopped. */
const MOST_QUIET_PERIODS = 400;

/**
 * Adds a point with the value that holds at the start of each period, since a chunk does not see the one before it.
 * A period with no point of its own gets one only in a track that is logged on change: any other has fallen silent.
 */
export function holdAcrossPeriods(track: Points, calendar: Calendar, step: number | undefined): Points {
  const isOnChange = isLoggedOnChange(track);
  const firstStep = step ?? (isOnChange ? 1 : (stepOf(track.times, true)?.length ?? 1));
  const [times, values]: number[][] = [[], []];
  const hold = (time: number, value: number): void => {
    times.push(time);
    values.push(value);
  };
  let [end, held] = [Number.NEGATIVE_INFINITY, stateBefore(track)];
  for (const [i, time] of track.times.entries()) {
    if (time >= end) {
      const start = calendar.startOf(time);
      for (let quiet = 0; isOnChange && i > 0 && end < start && quiet < MOST_QUIET_PERIODS; quiet++) {
        hold(end, track.values[i - 1]);
        end = calendar.endOf(end);
      }
      if (held !== undefined && time - start >= firstStep) hold(start, held);
      end = calendar.endOf(time);
    }
    held = track.values[i];
    hold(time, held);
  }
  return { times: Float64Array.from(times), values: Float64Array.from(values) };
}
