import { setTimeout as sleep } from "node:timers/promises";
import {
  type CloudWatchClient,
  GetMetricDataCommand,
  ListMetricsCommand,
  type Metric,
} from "@aws-sdk/client-cloudwatch";
import { DAY, HOUR, MINUTE, SECOND } from "../core/duration.ts";
import { errorCode, errorMessage, InputError, SeriesFlockError } from "../core/errors.ts";
import { listed, quoted } from "../core/wording.ts";
import { inBatches } from "../stores/batches.ts";
import type { PullPlan } from "./plan.ts";
import type { CloudWatchMetrics } from "./settings.ts";
import {
  type Fetched,
  type FetchRequest,
  type MetricSource,
  type PulledSeries,
  type Query,
  SERIES_AT_ONCE,
  type Warn,
} from "./source.ts";
import { ceilTo, floorTo, type Span } from "./spans.ts";

/** The limits of one GetMetricData call. */
const QUERIES_PER_CALL = 500;
const POINTS_PER_CALL = 100_800;
const DOLLARS_PER_METRIC = 0.01 / 1000;

/** CloudWatch merges points as they age. A step must be a multiple of the resolution that is left at its start. */
const TIERS = [
  { resolution: SECOND, kept: 3 * HOUR },
  { resolution: MINUTE, kept: 15 * DAY },
  { resolution: 5 * MINUTE, kept: 63 * DAY },
  { resolution: HOUR, kept: 455 * DAY },
];
const STEPS_UNDER_A_MINUTE = [1, 5, 10, 20, 30].map((seconds) => seconds * SECOND);

/** Where nothing was published these are zero, and AWS publishes many counts, such as those of errors, only when they are not. */
const SUMS = /^(Sum|SampleCount|tc|ts)/i;
/** A sum whose samples are still arriving looks like a dip, so the newest wait for the next pull. */
const SUM_DELAY = 10 * MINUTE;

const ATTEMPTS = 7;
const THROTTLED = /Throttl|TooManyRequests|LimitExceeded/;
const REFUSED = /AccessDenied|Forbidden|Token|Signature|UnrecognizedClient|Credentials/;

function stepFor(asked: number, age: number): number {
  const { resolution } = TIERS.find(({ kept }) => age <= kept) ?? TIERS[TIERS.length - 1];
  const fine = resolution < MINUTE ? STEPS_UNDER_A_MINUTE.find((step) => step >= asked) : undefined;
  return fine ?? ceilTo(asked, Math.max(MINUTE, resolution));
}

const retention = (step: number): number =>
  (TIERS.findLast(({ resolution }) => step % resolution === 0) ?? TIERS[0]).kept;

/** As many series as one reply can hold, so that none is asked for, and billed, twice. */
const seriesPerCall = ({ start, end }: Span, step: number): number =>
  Math.max(1, Math.min(QUERIES_PER_CALL, Math.floor((POINTS_PER_CALL * step) / (end - start))));

/** What the plan's GetMetricData calls come to, at the price in us-east-1. */
export function estimateCost({ pieces, step }: PullPlan): { calls: number; metricsBilled: number; dollars: number } {
  let [calls, metricsBilled] = [0, 0];
  for (const { query, ...span } of pieces) {
    calls += Math.ceil((query.series ?? 0) / seriesPerCall(span, step));
    metricsBilled += query.series ?? 0;
  }
  return { calls, metricsBilled, dollars: metricsBilled * DOLLARS_PER_METRIC };
}

export class CloudWatchSource implements MetricSource {
  readonly origin = "CloudWatch";
  readonly cureForEmpty =
    "Check the region, the namespace, the dimensions and the letter case. Only series with a point in the last two weeks can be found.";
  readonly stepFor = stepFor;
  readonly retention = retention;
  readonly #client: CloudWatchClient;
  readonly #wanted: Required<CloudWatchMetrics>;
  readonly #pause: (milliseconds: number) => Promise<unknown>;

  constructor(
    client: CloudWatchClient,
    { namespace, metrics, dimensions = [], stat = "Average" }: CloudWatchMetrics,
    pause: (milliseconds: number) => Promise<unknown> = sleep,
  ) {
    this.#client = client;
    this.#wanted = { namespace, metrics, dimensions, stat };
    this.#pause = pause;
  }

  endAt(time: number, step: number): number {
    return floorTo(time - (SUMS.test(this.#wanted.stat) ? SUM_DELAY : 0), step);
  }

  async queries(warn: Warn): Promise<Query[]> {
    const { namespace, metrics, dimensions, stat } = this.#wanted;
    const region = await this.#client.config.region().catch((cause) => {
      throw new InputError("No AWS region is set. Set AWS_REGION, or give --region.", { cause });
    });
    const queries: Query[] = [];
    for (const name of new Set(metrics)) {
      const found = await this.#list(name);
      warnOfTotals(name, found, warn);
      const metric = stat === "Average" ? name : `${name} ${stat}`;
      queries.push({
        key: JSON.stringify([region, namespace, name, stat, dimensions.toSorted()]),
        name: `${quoted(name)} in ${namespace}, ${region}`,
        series: found.length,
        fetch: (request) => this.#fetchSome(found, { metric, labels: { region, namespace } }, request, warn),
      });
    }
    return queries;
  }

  /** The next batch of the metrics, which are in the order of their keys. */
  async #fetchSome(
    all: readonly Metric[],
    { metric, labels }: Omit<PulledSeries, "values">,
    { span, step, after = "", save }: FetchRequest,
    warn: Warn,
  ): Promise<Fetched> {
    const left = all.filter((each) => keyOf(each) > after);
    const perCall = seriesPerCall(span, step);
    const metrics = left.slice(0, floorTo(SERIES_AT_ONCE, perCall));
    const series: PulledSeries[] = [];
    let spacing = Number.POSITIVE_INFINITY;
    for (const batch of inBatches(metrics, perCall)) {
      // A start that has aged past the step's retention, even during the pull, would make the whole reply empty.
      const from = Math.max(span.start, ceilTo(Date.now() + MINUTE - retention(step), step));
      for (const [i, values] of (await this.#fetch(batch, span, from, step, warn)).entries()) {
        spacing = Math.min(spacing, step * leastGap(values));
        if (SUMS.test(this.#wanted.stat)) fillWithZeros(values.subarray((from - span.start) / step));
        series.push({ metric, labels: { ...labels, ...dimensionsOf(batch[i]) }, values });
      }
    }
    await save(series);
    return { spacing, stoppedAt: metrics.length < left.length ? keyOf(metrics[metrics.length - 1]) : undefined };
  }

  async #list(MetricName: string): Promise<Metric[]> {
    const filters = this.#wanted.dimensions.map((text) => {
      const [Name, Value] = text.split(/=(.*)/s);
      return { Name, Value };
    });
    const input = {
      Namespace: this.#wanted.namespace,
      MetricName,
      Dimensions: filters.length > 0 ? filters : undefined,
    };
    const found = new Map<string, Metric>();
    let NextToken: string | undefined;
    do {
      const page = await this.#patiently(() => this.#client.send(new ListMetricsCommand({ ...input, NextToken })));
      for (const metric of page.Metrics ?? []) found.set(keyOf(metric), metric);
      NextToken = page.NextToken;
    } while (NextToken);
    return [...found].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, metric]) => metric);
  }

  /** The values of each metric. Those that CloudWatch could not finish are asked for again. */
  async #fetch(
    metrics: readonly Metric[],
    { start, end }: Span,
    from: number,
    step: number,
    warn: Warn,
  ): Promise<Float64Array[]> {
    const values = metrics.map(() => new Float64Array((end - start) / step).fill(Number.NaN));
    const unfinished = new Set(from < end ? metrics.keys() : []);
    for (let attempt = 0; unfinished.size > 0; attempt++) {
      if (attempt === ATTEMPTS) {
        const [first] = unfinished;
        throw new SeriesFlockError(
          `CloudWatch keeps returning only a part of ${describe(metrics[first])}. Pull again later: it goes on from here.`,
        );
      }
      if (attempt > 0) await this.#backOff(attempt);
      const input = {
        StartTime: new Date(from),
        EndTime: new Date(end),
        MetricDataQueries: [...unfinished].map((i) => ({
          Id: `m${i}`,
          MetricStat: { Metric: metrics[i], Period: step / SECOND, Stat: this.#wanted.stat },
        })),
      };
      const statuses = new Map<number, string | undefined>();
      let NextToken: string | undefined;
      do {
        const page = await this.#patiently(() => this.#client.send(new GetMetricDataCommand({ ...input, NextToken })));
        const results = page.MetricDataResults ?? [];
        for (const { Id = "", Timestamps = [], Values = [], StatusCode } of results) {
          const i = Number(Id.slice(1));
          for (const [at, time] of Timestamps.entries()) values[i][Math.floor((+time - start) / step)] = Values[at];
          statuses.set(i, StatusCode);
        }
        for (const { Code, Value } of [page, ...results].flatMap(({ Messages = [] }) => Messages)) {
          warn(`CloudWatch says: ${Value ?? Code}`);
        }
        NextToken = page.NextToken;
      } while (NextToken);
      for (const [i, status] of statuses) {
        if (status === "Forbidden") throw refused(`it forbids reading ${describe(metrics[i])}`);
        if (status !== "PartialData" && status !== "InternalError") unfinished.delete(i);
      }
    }
    return values;
  }

  /** The SDK's own retries are over within seconds, and a quota that other tools share can be used up for longer. */
  async #patiently<T>(call: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await call();
      } catch (error) {
        if (!(error instanceof Error && THROTTLED.test(error.name)) || attempt === ATTEMPTS) throw explain(error);
        await this.#backOff(attempt);
      }
    }
  }

  #backOff(attempt: number): Promise<unknown> {
    return this.#pause(2 ** attempt * (250 + 250 * Math.random()));
  }
}

function dimensionsOf({ Dimensions = [] }: Metric): Record<string, string> {
  const pairs = Dimensions.map(({ Name = "", Value = "" }) => [Name, Value]);
  return Object.fromEntries(pairs.sort(([a], [b]) => (a < b ? -1 : 1)));
}

const keyOf = (metric: Metric): string => JSON.stringify(dimensionsOf(metric));

/** The fewest steps from one point to the next. */
function leastGap(values: Float64Array): number {
  let [least, last] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let i = 0; i < values.length && least > 1; i++) {
    if (!Number.isNaN(values[i])) [least, last] = [Math.min(least, i - last), i];
  }
  return least;
}

function fillWithZeros(values: Float64Array): void {
  for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) values[i] = 0;
}

function describe(metric: Metric): string {
  const dimensions = Object.entries(dimensionsOf(metric)).map(([name, value]) => `${name}=${value}`);
  return quoted([metric.MetricName, ...dimensions].join(" "));
}

/** AWS publishes many metrics both for each resource and for groups of them, which are not each other's peers. */
function warnOfTotals(name: string, metrics: readonly Metric[], warn: Warn): void {
  const kinds = new Set(metrics.map((metric) => Object.keys(dimensionsOf(metric)).join("+") || "none"));
  if (kinds.size < 2) return;
  warn(
    `The series of ${quoted(name)} have different dimensions (${listed([...kinds].sort(), 6)}), so some may be totals of others. Name a dimension to keep only the series that have it.`,
  );
}

const refused = (reason: string, cause?: unknown): InputError =>
  new InputError(
    `CloudWatch cannot be read with these credentials (${reason}). Sign in to AWS as someone who is allowed cloudwatch:ListMetrics and cloudwatch:GetMetricData.`,
    { cause },
  );

/** What the user must cure becomes an `InputError`, which is not retried. */
function explain(cause: unknown): SeriesFlockError {
  const [name, reason] = [cause instanceof Error ? cause.name : "", errorMessage(cause) || errorCode(cause)];
  if (REFUSED.test(name) && name !== "InvalidNextToken") return refused(`${name}: ${reason}`, cause);
  if (/Validation|Parameter/.test(name)) {
    return new InputError(`CloudWatch refuses the request (${reason}). Check the statistic and the step.`, { cause });
  }
  const fault = THROTTLED.test(name)
    ? "keeps throttling the requests"
    : errorCode(cause) || name === "TimeoutError"
      ? "cannot be reached"
      : "failed";
  const cure = fault === "cannot be reached" ? "Check the network and the region, and pull again" : "Pull again later";
  return new SeriesFlockError(`CloudWatch ${fault} (${reason}). ${cure}: it goes on from here.`, { cause });
}
