import { Scratch } from "../../../analysis/scratch.ts";
import { ASSEMBLED } from "../../../engine/input/assemble.ts";
import { readChunks } from "../../../engine/input/blocks.ts";
import { readLineages } from "../../../engine/input/workloads.ts";
import { mergeRejectSummaries, setAside } from "../../../engine/reject-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import { firstAtLeast, sum } from "../../../math/statistics.ts";
import { extremePlaces } from "../../../math/thinning.ts";
import type { Reject } from "../../../read/points/rejects.ts";
import { countPoints, slicePoints } from "../../../series/chunk.ts";
import { numbered } from "../../../stores/keys.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import type { Row } from "../../../tables/table.ts";
import { writeColumns, writeTable } from "../../../tables/write.ts";
import { joinLineages, membersOf } from "../../anomalies/stages/subjects.ts";
import { roleOf } from "../limits.ts";
import { capacity, forecasts } from "../tables.ts";
import { FORECAST_MANIFEST, OUTLOOK } from "./plan.ts";
import { type Outcome, seriesForecaster } from "./series.ts";
import { mergeSummaries, type Shown, SUMMARY } from "./summary.ts";

/** A shard's forecasts may be several times its points, so they are written as they come. */
const ROWS_IN_A_FILE = 200_000;

/** Writes the forecasts and capacities of one shard's series, and a summary of them. */
export async function forecast(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const [manifest, outlook, assembled] = await Promise.all([
    FORECAST_MANIFEST.get(objects, state),
    OUTLOOK.get(objects, state),
    ASSEMBLED.at(shard).get(objects, state),
  ]);
  const chunks = await readChunks(state, shard, assembled, stores);
  const scratch = new Scratch(stores.workspace);
  const forecastOf = seriesForecaster(manifest, outlook, scratch);
  // A pod is forecast from its forebears' past too.
  const lasting = joinLineages(chunks, await readLineages(objects, state, shard), outlook.until);
  const wanted = lasting.filter((series) => !roleOf(series, manifest).isLimit);
  const [rows, rejects]: [Row<typeof capacity>[], Reject[]] = [[], []];
  let summary = mergeSummaries([]);
  const inAFile = Math.ceil(ROWS_IN_A_FILE / outlook.steps);
  for (let first = 0; first < wanted.length; first += inAFile) {
    const outcomes: Outcome[] = [];
    for (const series of wanted.slice(first, first + inAFile)) {
      const outcome = scratch.within(() => forecastOf(series));
      if ("reason" in outcome) rejects.push({ ...outcome, points: sum(membersOf(series).map(countPoints)) });
      else rows.push(outcomes[outcomes.push(outcome) - 1].row);
    }
    await writeForecasts(objects, state, outcomes, `${numbered(shard)}-${numbered(first / inAFile)}`);
    summary = mergeSummaries([summary, ...outcomes.map((outcome) => outcome.summary)]);
  }
  await writeTable(objects, state, capacity, rows, numbered(shard));
  const lost = await setAside(objects, state, `forecast-${numbered(shard)}`, rejects);
  await SUMMARY.at(shard).put(objects, state, {
    ...summary,
    runningOut: summary.runningOut.map((one) => ({ ...one, shown: thinned(one.shown) })),
    sample: summary.sample.map(thinned),
    series: rows.length,
    points: sum(chunks.map(countPoints)) - sum(rejects.map(({ points }) => points)),
    rejectSummary: mergeRejectSummaries([assembled.rejectSummary, lost]),
  });
}

function writeForecasts(
  objects: ObjectStore,
  state: RunState,
  outcomes: readonly Outcome[],
  part: string,
): Promise<void> {
  const count = sum(outcomes.map(({ ahead }) => ahead.times.length));
  const cellsOf = (name: keyof typeof forecasts.columns): Float64Array | unknown[] => {
    const isText = name === "series_id" || name === "metric";
    const [texts, numbers] = [new Array<unknown>(isText ? count : 0), new Float64Array(isText ? 0 : count)];
    let at = 0;
    for (const { row, ahead } of outcomes) {
      if (isText) texts.fill(row[name], at, at + ahead.times.length);
      else numbers.set(ahead[name === "time" ? "times" : name === "value" ? "values" : name], at);
      at += ahead.times.length;
    }
    return isText ? texts : numbers;
  };
  return writeColumns(objects, state, forecasts, count, cellsOf, part);
}

/** A chart shows so many horizons of the past, in at most so many stretches. */
const CHART = { horizons: 4, leastPoints: 60, stretches: 400 };

function thinned({ past, ahead, ...rest }: Shown): Shown {
  const [count, end] = [past.times.length, past.times[past.times.length - 1]];
  const from = firstAtLeast(past.times, end - CHART.horizons * (ahead.times[ahead.times.length - 1] - end));
  const recent = slicePoints(past, Math.max(0, Math.min(from, count - CHART.leastPoints)), count);
  const picker = (times: Float64Array, curves: Float64Array[]): ((all: Float64Array) => Float64Array) => {
    const places = extremePlaces(times, curves, CHART.stretches);
    return (all) => Float64Array.from(places, (place) => all[place]);
  };
  const [before, after] = [picker(recent.times, [recent.values]), picker(ahead.times, [ahead.values])];
  return {
    ...rest,
    past: { times: before(recent.times), values: before(recent.values) },
    ahead: { times: after(ahead.times), values: after(ahead.values), low: after(ahead.low), high: after(ahead.high) },
  };
}
