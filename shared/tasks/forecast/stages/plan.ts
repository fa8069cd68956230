// What is settled before any series is forecast: the times, the limits, and the older series to compare with.

import { type Profile, profilerFor } from "../../../analysis/forecasting/borrowing.ts";
import { typicalMembers, vectorOf } from "../../../analysis/forecasting/clusters.ts";
import { PAST } from "../../../analysis/forecasting/parameters.ts";
import { seasonAt, stepsAfter } from "../../../analysis/forecasting/timeline.ts";
import { DAY, formatDuration, HOUR, MINUTE, parseDuration, WEEK, YEAR } from "../../../core/duration.ts";
import { EmptyInputError, InputError } from "../../../core/errors.ts";
import { grouped, listed } from "../../../core/wording.ts";
import { Zone } from "../../../core/zone.ts";
import { historyLength } from "../../../engine/history/stored.ts";
import { readSamples, wholeExtent } from "../../../engine/input/assemble.ts";
import { mergeGroupCounts } from "../../../engine/input/groups.ts";
import type { Manifest } from "../../../engine/input/plan.ts";
import { planWholeSeries } from "../../../engine/input/whole-series.ts";
import { mutedSpans } from "../../../engine/mutes.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { CheckedRequest, RunState } from "../../../engine/stage.ts";
import { sum } from "../../../math/statistics.ts";
import type { Points, Series } from "../../../series/chunk.ts";
import { instantAt } from "../../../series/positions.ts";
import { usualStep } from "../../../series/step.ts";
import type { Stores } from "../../../stores/stores.ts";
import { type Regridding, subjectMaker } from "../../anomalies/stages/subjects.ts";
import { regriddingOf } from "../../anomalies/stages/survey.ts";
import { readManifest, readShard, surveyShards } from "../../per-series.ts";
import { gaugeMaker, isLimit, isNamed, type LimitColumn, limitColumn, ownerOf } from "../limits.ts";
import type { ForecastSettings } from "../settings.ts";

/** A sample of one metric's series that have seen a whole cycle. */
export interface Elders {
  readonly metric: string;
  readonly profiles: readonly Profile[];
  /** Where the metric has limits: the id of the most typical of each cluster, and its vector. */
  readonly typical: readonly string[];
  readonly centres: readonly Float32Array[];
}

export interface Outlook {
  /** The input's last step, and those after it that are forecast. */
  readonly until: number;
  readonly future: Float64Array;
  readonly step: number;
  readonly regridding: Regridding | undefined;
  readonly column: LimitColumn | undefined;
  readonly elders: readonly Elders[];
}

export const OUTLOOK = new Slot<Outlook>("outlook");
const LIMIT_VALUES = new Slot<LimitColumn["values"]>("limit-values");

const MOST = { rows: 100e6, steps: 1e6 };
/** Series in the samples of older ones: for each metric, and for all together. */
const ELDERS = { least: 10, most: 300, inAll: 3000 };

export async function planForecast(request: CheckedRequest, stores: Stores): Promise<RunState> {
  const { limit, value, history } = request.checked as ForecastSettings;
  // Clusters are within a metric, whatever a config that also serves `run` says.
  const byMetric = { by: undefined };
  const plan = (own: object): Promise<RunState> =>
    planWholeSeries({ ...request, settings: { ...request.settings, ...own, ...byMetric } }, stores, byMetric);
  const state = await plan({});
  if (!(await readManifest(state, stores)).dated)
    throw new InputError(`${listed(request.inputs, 3)}: forecast needs times. Name their column with --time.`);
  // As an attribute, a capacity that changed would be its mean. A history is left to be read as it was.
  const isUnread = typeof limit === "string" && value && !value.some((name) => isNamed(name, limit));
  if (!isUnread || (await historyLength(history, request.job, stores))) return state;
  return plan({ value: [...value, limit] }).catch((error) =>
    error instanceof InputError ? plan({}) : Promise.reject(error),
  );
}

/** A series and the one that holds its limit are seldom in one shard. */
export async function gatherLimits(state: RunState, shard: number, stores: Stores): Promise<void> {
  if (typeof (await readManifest<ForecastSettings>(state, stores)).settings.limit !== "string") return;
  const { manifest, chunks } = await readShard<ForecastSettings>(state, shard, stores);
  // A machine that is switched off reports no capacity.
  const values = chunks
    .filter((chunk) => isLimit(chunk, manifest))
    .map((chunk) => [ownerOf(chunk, manifest), chunk.tracks[0].values.findLast((value) => value > 0) ?? 0] as const);
  await LIMIT_VALUES.at(shard).put(stores.objects, state, values);
}

export async function fixHorizon(state: RunState, stores: Stores): Promise<RunState> {
  const { manifest, shards } = await surveyShards<ForecastSettings>(state, stores);
  const { settings } = manifest;
  const metrics = mergeGroupCounts(shards)?.map(({ name }) => name);
  const samples = await readSamples(state, shards, stores, metrics);
  const [sample, extent] = [samples.flat(), wholeExtent(shards)];
  const regridding = regriddingOf(sample, extent, manifest);
  const step = regridding?.grid.step ?? (settings.step ? parseDuration(settings.step) : usualStep(sample, true));
  const until = regridding
    ? instantAt(regridding.grid, regridding.grid.length - (regridding.dropsEnds ? 2 : 1))
    : extent.last.value;
  const count = sum(shards.map(({ chunks }) => chunks));
  const steps = stepsAhead(settings, step, extent.longest.value + step, count);
  const zone = Zone.named(settings.timezone);
  const future = Float64Array.from({ length: steps }, (_, i) => stepsAfter(until, i + 1, step, zone));
  const limits = typeof settings.limit === "string" && (await LIMIT_VALUES.all(stores.objects, state, state.shards));
  const column = limits ? limitColumn(manifest, sample, limits.flat()) : undefined;

  const { isOld, profileOf } = profilerFor(step, until, zone);
  const [subjectsOf, gaugeOf] = [subjectMaker(manifest, regridding), gaugeMaker(manifest, column)];
  const most = Math.min(ELDERS.most, Math.max(ELDERS.least, ELDERS.inAll / samples.length));
  const isAll = sample.length === count;
  const elders = (metrics ?? []).map((metric, i): Elders => {
    const pastOf = (series: Series): Points => withoutMuted(subjectsOf(series)[0], series, manifest);
    const older = samples[i].filter(({ tracks }) => isOld(tracks[0])).slice(0, most);
    const isSized = older.map(gaugeOf).some(({ capacity, useOf }) => capacity && useOf);
    // Profiles that nobody needs would take a twentieth of a small run.
    const isNeeded = isSized || !isAll || !samples[i].map(pastOf).every(isOld);
    const profiles = isNeeded ? older.map((series) => profileOf(pastOf(series))) : [];
    const places = isSized ? typicalMembers(profiles.map(vectorOf), settings.seed ?? 0) : [];
    const centres = places.map((place) => vectorOf(profiles[place]));
    return { metric, profiles, typical: places.map((place) => older[place].id), centres };
  });
  await OUTLOOK.put(stores.objects, state, { until, future, step, regridding, column, elders });
  return state;
}

export function withoutMuted(points: Points, series: Series, manifest: Manifest): Points {
  const spans = mutedSpans(manifest, series);
  if (spans.length === 0) return points;
  const isKept = (_: number, i: number): boolean =>
    spans.every(({ start, end }) => points.times[i] < start || points.times[i] > end);
  return { times: points.times.filter(isKept), values: points.values.filter(isKept) };
}

function stepsAhead({ horizon }: ForecastSettings, step: number, past: number, series: number): number {
  const season = seasonAt(step);
  const usual = season === DAY ? WEEK : season === WEEK ? 4 * WEEK : YEAR;
  const unit = [DAY, HOUR, MINUTE].find((one) => one <= past && one % step === 0) ?? step;
  const length = horizon === undefined ? Math.min(usual, unit * Math.floor(past / unit)) : parseDuration(horizon);
  const steps = Math.max(1, Math.round(length / step));
  const named = `--horizon ${horizon ?? formatDuration(steps * step)}`;
  if (length > PAST.reach * past) {
    const known = step * Math.round(past / step);
    // A job with a history waits for more.
    throw new EmptyInputError(
      `${named} is over ${PAST.reach} times the longest series' past of ${formatDuration(known)}, so the forecast would be a guess. Give at most ${formatDuration(PAST.reach * step * Math.floor(past / step))}, or more of the past.`,
    );
  }
  if (steps <= MOST.steps && steps * series <= MOST.rows) return steps;
  throw new InputError(
    `${named} makes ${grouped(steps)} rows for each of ${grouped(series)} series. The limit is ${grouped(MOST.steps)} for one, and ${grouped(MOST.rows)} in all. Give a shorter horizon, or a --step longer than ${formatDuration(step)}.`,
  );
}
