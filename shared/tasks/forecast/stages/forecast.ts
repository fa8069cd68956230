import { Scratch } from "../../../analysis/scratch.ts";
import { freeLargeArrays } from "../../../core/memory.ts";
import { readLineages } from "../../../engine/input/workloads.ts";
import { mergeRejectSummaries, setAside } from "../../../engine/reject-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import { firstAtLeast, sum } from "../../../math/statistics.ts";
import type { Reject } from "../../../read/points/rejects.ts";
import { countPoints, slicePoints } from "../../../series/chunk.ts";
import { numbered } from "../../../stores/keys.ts";
import type { Stores } from "../../../stores/stores.ts";
import type { Cells } from "../../../tables/parquet-pages.ts";
import type { Row } from "../../../tables/table.ts";
import { writeColumns, writeTable } from "../../../tables/write.ts";
import { joinLineages, membersOf } from "../../anomalies/stages/subjects.ts";
import { readShard } from "../../per-series.ts";
import { thinnedCurves } from "../../thinned.ts";
import { isLimit } from "../limits.ts";
import type { ForecastSettings } from "../settings.ts";
import { capacity, forecasts } from "../tables.ts";
import { OUTLOOK } from "./plan.ts";
import { type Outcome, seriesForecaster } from "./series.ts";
import { curvesOf, mergeSummaries, type Shown, SUMMARY, type Summary } from "./summary.ts";

/** A shard's forecasts may be several times its points, so they are written as they come. */
const ROWS_IN_A_FILE = 50_000;

/** Writes the forecasts and capacities of one shard's series, and a summary of them. */
export async function forecast(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  await freeLargeArrays(0.5);
  const outlook = await OUTLOOK.get(objects, state);
  const { manifest, chunks, totals } = await readShard<ForecastSettings>(state, shard, stores);
  const scratch = new Scratch(stores.workspace);
  const forecastOf = seriesForecaster(manifest, outlook, scratch);
  // A pod is forecast from its forebears' past too.
  const lasting = joinLineages(chunks, await readLineages(objects, state, shard), outlook.until);
  const wanted = lasting.filter((series) => !isLimit(series, manifest));
  const [rows, rejects]: [Row<typeof capacity>[], Reject[]] = [[], []];
  let summary = mergeSummaries([]);
  const inAFile = Math.min(wanted.length, Math.floor(ROWS_IN_A_FILE / outlook.future.length) || 1);
  const room = curvesOf(() => scratch.take(inAFile * outlook.future.length));
  for (let first = 0; first < wanted.length; first += inAFile) {
    const outcomes: Outcome[] = [];
    let used = 0;
    for (const series of wanted.slice(first, first + inAFile)) {
      const free = curvesOf((name) => room[name].subarray(used));
      const outcome = scratch.within(() => forecastOf(series, free));
      if ("reason" in outcome) rejects.push({ ...outcome, points: sum(membersOf(series).map(countPoints)) });
      else {
        outcomes.push(outcome);
        used += outcome.steps;
      }
    }
    const { times: time, values: value, low, high } = curvesOf((name) => room[name].subarray(0, used));
    const cellsOf = (name: keyof typeof forecasts.columns): Cells =>
      name === "series_id" || name === "metric" ? repeated(outcomes, name, used) : { time, value, low, high }[name];
    await writeColumns(objects, state, forecasts, used, cellsOf, `${numbered(shard)}-${numbered(first / inAFile)}`);
    for (const { row } of outcomes) rows.push(row);
    summary = mergeSummaries([summary, withOwnCharts(mergeSummaries(outcomes.map((one) => one.summary)))]);
  }
  await writeTable(objects, state, capacity, rows, numbered(shard));
  const lost = await setAside(objects, state, `forecast-${numbered(shard)}`, rejects);
  await SUMMARY.at(shard).put(objects, state, {
    ...summary,
    series: rows.length,
    points: totals.points - sum(rejects.map(({ points }) => points)),
    rejectSummary: mergeRejectSummaries([totals.rejectSummary, lost]),
  });
}

/** Each series' own text, in each of its rows. */
function repeated(outcomes: readonly Outcome[], name: "series_id" | "metric", count: number): Cells {
  const texts = outcomes.map(({ row }) => String(row[name]));
  if (texts.every((text) => text === texts[0])) return texts[0];
  const cells = new Array<string>(count);
  for (let i = 0, at = 0; i < texts.length; at += outcomes[i++].steps) cells.fill(texts[i], at, at + outcomes[i].steps);
  return cells;
}

/** Thinning also copies them, out of the memory that the next series are forecast into. */
function withOwnCharts(summary: Summary): Summary {
  const runningOut = summary.runningOut.map((one) => ({ ...one, shown: thinned(one.shown) }));
  return { ...summary, runningOut, sample: summary.sample.map(thinned) };
}

/** A chart shows so many horizons of the past, in at most so many stretches. */
const CHART = { horizons: 4, leastPoints: 60, stretches: 400 };

function thinned({ past, ahead, ...rest }: Shown): Shown {
  const [count, end] = [past.times.length, past.times[past.times.length - 1]];
  const from = firstAtLeast(past.times, end - CHART.horizons * (ahead.times[ahead.times.length - 1] - end));
  const recent = slicePoints(past, Math.max(0, Math.min(from, count - CHART.leastPoints)), count);
  return { ...rest, past: thinnedCurves(recent, CHART.stretches), ahead: thinnedCurves(ahead, CHART.stretches) };
}
