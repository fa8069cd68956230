// Series that stop telling anything: by sending no points when they usually do, or the same value over and over.

import { WEEK } from "../../core/duration.ts";
import { extent } from "../../math/thinning.ts";
import { type Clock, placeIn } from "../normal/clock.ts";
import { OUTAGES } from "./parameters.ts";

/** Times, with how many times longer it is than the series' ordinary ones. */
export interface Outage {
  readonly start: number;
  readonly end: number;
  readonly ratio: number;
}

type Measured = Omit<Outage, "ratio"> & { readonly length: number };

function beyondHabit(all: Measured[], ordinary: number, margin: number): Outage[] {
  all.sort((a, b) => b.length - a.length);
  const habit = Math.max(ordinary, margin * (all[OUTAGES.habitRank]?.length ?? 0));
  return all
    .filter(({ length }) => length > habit)
    .map(({ start, end, length }) => ({ start, end, ratio: Math.min(OUTAGES.mostRatio, length / habit) }));
}

/** Whether the series usually has points at a time. A shop has none at night, and a market none at weekends. */
function openingHours({ table, zone, step, span }: Clock): (time: number) => boolean {
  if (!table) return () => true;
  const { cells, slots, turnOfRow } = table;
  const seen = new Int32Array(slots);
  for (let i = 0; i < cells.length; i++) if (cells[i] !== cells[i - 1]) seen[cells[i] % slots]++;
  const isOpen = [...seen].map((count) => 2 * count >= turnOfRow.length);
  // In one week, a day without points may as well be an outage.
  const knowsDays = span >= 2 * WEEK || isOpen.includes(false);
  return (time) => {
    const place = Math.round(placeIn(table, zone.toWall(time), step)) % (slots * table.turns);
    return isOpen[place % slots] && (!knowsDays || turnOfRow.includes(Math.floor(place / slots)));
  };
}

const SAMPLED = 200;

/** `until` is when the input ends, so the last point may be followed by a silence. */
export function findSilences(clock: Clock, until: number): Outage[] {
  const { times, step } = clock;
  const gaps: Measured[] = [];
  let isOpen: ((time: number) => boolean) | undefined;
  for (let i = clock.longestGap < 2.5 * step ? times.length - 1 : 0; i < times.length; i++) {
    const end = i + 1 < times.length ? times[i + 1] - step : until;
    if (end - times[i] < 1.5 * step) continue;
    isOpen ??= openingHours(clock);
    const missing = Math.round((end - times[i]) / step);
    const stride = Math.ceil(missing / SAMPLED);
    let [length, start] = [0, end];
    for (let at = missing; at > 0; at -= stride) {
      if (!isOpen(times[i] + at * step)) continue;
      length += stride;
      start = times[i] + (at > stride ? at : 1) * step;
    }
    gaps.push({ start, end, length });
  }
  return beyondHabit(gaps, OUTAGES.gap, 1.5);
}

/**
 * Runs of one value in a series that otherwise keeps changing. A run at its lowest value is none, nor as a rule one at
 * its highest: the series is idle or pinned, which is a matter of its level.
 */
export function findStuck(times: Float64Array, values: Float64Array): Outage[] {
  const runs: (Measured & { value: number })[] = [];
  let changes = values.length;
  for (let last = 1; last < values.length; last++) {
    if (values[last] !== values[last - 1]) continue;
    const first = last - 1;
    while (values[last + 1] === values[first]) last++;
    changes -= last - first;
    if (last > first + 1)
      runs.push({ start: times[first], end: times[last], length: last - first + 1, value: values[first] });
  }
  if (runs.length === 0) return [];
  const [min, max] = extent(values);
  const hasCeiling = runs.filter(({ value }) => value === max).length > OUTAGES.habitRank;
  const isPinned = ({ start, end }: Measured): boolean => !hasCeiling || end - start <= OUTAGES.atCeiling;
  const within = runs.filter((run) => run.value > min && !(run.value === max && isPinned(run)) && run.start > times[0]);
  // The longest run that chance gives, in a series that repeats its values this often (Erdős and Rényi, 1970).
  const byChance = Math.log(values.length) / -Math.log(1 - changes / values.length);
  return beyondHabit(within, Math.max(OUTAGES.run, 1.5 * byChance), 2).filter(({ ratio }) => ratio > 1.5);
}
