// What is settled before any series is forecast: the times, the limits, and the older series to compare with.

import { type Profile, Profiler } from "../../../analysis/forecasting/borrowing.ts";
import { typicalMembers } from "../../../analysis/forecasting/clusters.ts";
import { BORROWING, PAST } from "../../../analysis/forecasting/parameters.ts";
import { seasonAt } from "../../../analysis/forecasting/timeline.ts";
import { DAY, formatDuration, HOUR, MINUTE, parseDuration, WEEK, YEAR } from "../../../core/duration.ts";
import { EmptyInputError, InputError } from "../../../core/errors.ts";
import { nameEntity } from "../../../core/series-names.ts";
import { grouped, listed, quoted } from "../../../core/wording.ts";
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
import type { Chunk, Points, Series } from "../../../series/chunk.ts";
import { instantAt } from "../../../series/positions.ts";
import { usualStep } from "../../../series/step.ts";
import type { Stores } from "../../../stores/stores.ts";
import { type Regridding, subjectMaker } from "../../anomalies/stages/subjects.ts";
import { regriddingOf } from "../../anomalies/stages/survey.ts";
import { readManifest, readShard, surveyShards } from "../../per-series.ts";
import { attributeOf, gaugeMaker, isLimit, isNamed, type LimitColumn, metricsLimitedBy, ownerOf } from "../limits.ts";
import type { ForecastSettings } from "../settings.ts";

/** A sample of one metric's series that have seen a whole cycle. */
export interface Elders {
  readonly metric: string;
  readonly profiles: readonly Profile[];
  /** Where the metric has limits: the most typical of each cluster. */
  readonly typical: readonly { readonly id: string; readonly name: string; readonly profile: Profile }[];
}

export interface Outlook {
  /** The input's last step. The forecast has `steps` more. */
  readonly until: number;
  readonly step: number;
  readonly steps: number;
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
  const plan = (own: object): Promise<RunState> =>
    planWholeSeries({ ...request, settings: { ...request.settings, by: undefined, ...own } }, stores, {
      by: undefined,
    });
  const state = await plan({});
  const { dated } = await readManifest(state, stores);
  if (!dated) {
    throw new InputError(
      `${listed(request.inputs, 3)}: forecast needs times, and this has only positions. Name the column of times with --time.`,
    );
  }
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
  const { settings, roles } = manifest;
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
  const column = await limitColumn(manifest, sample, state, stores);

  const profiler = new Profiler(step, until, Zone.named(settings.timezone));
  const [subjectsOf, gaugeOf] = [subjectMaker(manifest, regridding), gaugeMaker(manifest, column)];
  const most = Math.min(ELDERS.most, Math.max(ELDERS.least, ELDERS.inAll / samples.length));
  const isAll = sample.length === count;
  const elders = (metrics ?? []).map((metric, i): Elders => {
    const pastOf = (series: Series): Points => withoutMuted(subjectsOf(series)[0], series, manifest);
    const isOld = ({ times }: Points): boolean => profiler.cyclesIn(times) >= BORROWING.young;
    const older = samples[i].filter(({ tracks }) => isOld(tracks[0])).slice(0, most);
    const isSized = older.map(gaugeOf).some(({ capacity, useOf }) => capacity && useOf);
    // Profiles that nobody needs would take a twentieth of a small run.
    const isNeeded = isSized || !isAll || !samples[i].map(pastOf).every(isOld);
    const profiles = isNeeded ? older.map((series) => profiler.profileOf(pastOf(series))) : [];
    const typical = (isSized ? typicalMembers(profiles, settings.seed ?? 0) : []).map((place) => {
      const { id } = older[place];
      return { id, name: nameEntity(id, metric, roles.id), profile: profiles[place] };
    });
    return { metric, profiles, typical };
  });
  await OUTLOOK.put(stores.objects, state, { until, step, steps, regridding, column, elders });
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

async function limitColumn(
  manifest: Manifest<ForecastSettings>,
  all: readonly Chunk[],
  state: RunState,
  { objects }: Stores,
): Promise<LimitColumn | undefined> {
  const [name, sample] = [manifest.settings.limit, all.filter((one) => !isLimit(one, manifest))];
  if (typeof name !== "string") return undefined;
  const values = (await LIMIT_VALUES.all(objects, state, state.shards)).flat();
  const metrics = [...new Set(sample.map(({ metric }) => metric))];
  if (metrics.length === 0)
    throw new InputError(`--limit ${quoted(name)} is the only metric. Name the one that it limits with --value.`);
  if (values.length > 0 || sample.some((series) => attributeOf(series, name) !== undefined))
    return { name, metrics: metricsLimitedBy(name, metrics), values };
  throw new InputError(
    `--limit ${quoted(name)} is neither a number, nor a metric, nor a column of numbers. The metrics are ${listed(metrics.map(quoted))}.`,
  );
}
