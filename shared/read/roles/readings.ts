// A reading says which columns are the time and the id. Every plausible one is put up, its series are judged by the
// measures of fit.ts, and the best is taken.

import type { Settings } from "../../core/settings/index.ts";
import { indices } from "../../math/statistics.ts";
import { findColumns } from "../table/columns.ts";
import type { Sampled } from "../table/sample.ts";
import { divided, dividedBy, type Facts } from "./facts.ts";
import { gaugeOf, isTidy, type Timeline } from "./fit.ts";
import { bestFirst, hasPrior, type Key, keyOf, type Label, labelsAmong, rankKeys } from "./ids.ts";
import { holdsStates, isNamedForCalendar, repeatsTime } from "./measures.ts";
import { AS_ID, AS_TIME, CLOSE, LEAST, MOST, WEIGHTS } from "./parameters.ts";
import { choiceOf, sampledTimes, type TimeChoice, timeChoices } from "./time-choices.ts";

/** Rows as samples, under one choice of time. */
export interface Reading extends Timeline {
  readonly time: TimeChoice;
  /** The columns that the time and the flags leave, and those of them that may be part of an id. */
  readonly rest: readonly Facts[];
  readonly labels: readonly Label[];
  readonly key: Key;
  /** An id that makes other series, and scores nearly as well. */
  readonly rival?: Key;
  readonly score: number;
}

/** The best reading with a time, if any makes sense. `all` has every column, and `free` those that no flag names. */
export function bestReading(table: Sampled, all: Facts[], free: Facts[], settings: Settings): Reading | undefined {
  const finest = all.filter(({ origin }) => origin !== "folder").sort((a, b) => b.distinct - a.distinct);
  const unique = dividedBy([indices(table.sample[0].length)], finest).map((alike) => alike[0]);
  const given = settings.id && findColumns(table, settings.id, "--id").map((i) => ({ ...all[i], prior: 0, blank: 0 }));
  const read = (time: TimeChoice): Reading => {
    const times = sampledTimes(table, time);
    const rows = unique.filter((row) => Number.isFinite(times[row])).sort((a, b) => times[a] - times[b] || a - b);
    const instants = divided([rows], times);
    const isLong = table.isWhole && instants.length >= LEAST.points ** 2;
    const leastPoints = instants.length <= 2 ? 1 : isLong ? LEAST.points : 2;
    const varied = finest.filter((each) => each.isMeasured && each.distinct > 1 && !time.columns.includes(each));
    const timeline = { times, rows, instants, leastPoints, gauges: varied.slice(0, MOST.gauges).map(gaugeOf) };
    const rest = free.filter((column) => !time.columns.includes(column));
    const value = settings.value ? undefined : loneValue(rest);
    const mayName = (column: Facts): boolean =>
      column !== value && !(column.kind === "number" && isNamedForCalendar(column)) && !repeatsTime(column, timeline);
    const labels = given || settings.layout === "columns" ? [] : labelsAmong(rest.filter(mayName), timeline);
    const [key, ...others] = given ? [keyOf(timeline, given)] : rankKeys(timeline, labels);
    const rival = others.find(({ score, series }) => key.score - score < CLOSE && series.length !== key.series.length);
    const stillness = key.series.length / ((1 - key.repeats) * rows.length);
    const cost = WEIGHTS.lost * (1 - rows.length / unique.length) + WEIGHTS.stillness * stillness;
    return { ...timeline, time, rest, labels, key, rival, score: key.score + time.prior - cost };
  };
  const columns = findColumns(table, settings.time?.split(",") ?? [], "--time").map((i) => all[i]);
  if (settings.time) return read({ ...choiceOf(columns[0]), columns });
  const [dated, others] = timeChoices(table, free);
  return bestFirst(dated.map(read).filter(makesSense))[0] ?? bestFirst(others.map(read).filter(makesSense))[0];
}

/** Something has to be the value, so the only column that can be is no id. */
export function loneValue(columns: readonly Facts[]): Facts | undefined {
  const numbers = columns.filter(({ kind, isMeasured }) => kind === "number" && isMeasured);
  const values = numbers.length > 0 ? numbers : columns.filter(holdsStates);
  return values.length === 1 && !/\b(id|no|nr|number|code)$/.test(values[0].words) ? values[0] : undefined;
}

function makesSense({ time, key, times, rows, instants, rest }: Reading): boolean {
  if (!time.isDoubtful) return true;
  const points = rows.length / key.series.length;
  if (!isTidy(key) || points < 2 || rest.length === key.id.length) return false;
  if (time.format !== "steps") return !hasPrior(key, AS_ID.number) || time.columns.length > 1;
  // Under a name that does not say so, steps must count from the start in each of several series.
  const countsUp = key.series.length > 1 && key.even >= 0.98 && times[rows[0]] <= 1 && instants.length >= 10;
  return points > LEAST.points && (time.prior === AS_TIME.named ? key.even >= 0.5 : countsUp);
}
