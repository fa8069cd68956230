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
import { sum } from "../math/statistics.ts";
import { inBatches } from "../stores/batches.ts";
import { mapReads } from "../stores/reads.ts";
import type { PullPlan } from "./plan.ts";
import type { CloudWatchMetrics } from "./settings.ts";
import { blankValues, type MetricSource, type PulledSeries, type Query, SERIES_AT_ONCE, type Warn } from "./source.ts";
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
  const calls = sum(pieces.map((piece) => Math.ceil((piece.query.series ?? 0) / seriesPerCall(piece, step))));
  const metricsBilled = sum(pieces.map(({ query }) => query.series ?? 0));
  return { calls, metricsBilled, dollars: metricsBilled * DOLLARS_PER_METRIC };
}

export function cloudWatchSource(
  client: CloudWatchClient,
  { namespace, metrics: names, dimensions = [], stat = "Average" }: CloudWatchMetrics,
  pause: (milliseconds: number) => Promise<unknown> = sleep,
): MetricSource {
  const isSum = SUMS.test(stat);
  const backOff = (attempt: number): Promise<unknown> => pause(2 ** attempt * (250 + 250 * Math.random()));

  /** The SDK's own retries are over within seconds, and a quota that other tools share can be used up for longer. */
  async function* pagesOf<Page extends { NextToken?: string }>(
    ask: (NextToken?: string) => Promise<Page>,
  ): AsyncIterable<Page> {
    let page: Page | undefined;
    for (let attempt = 1; !page || page.NextToken; attempt++) {
      try {
        [page, attempt] = [await ask(page?.NextToken), 0];
        yield page;
      } catch (error) {
        if (!(error instanceof Error && THROTTLED.test(error.name)) || attempt === ATTEMPTS) throw explain(error);
        await backOff(attempt);
      }
    }
  }

  /** In the order of their keys. */
  async function list(MetricName: string): Promise<Metric[]> {
    const filters = dimensions.map((text) => text.split(/=(.*)/s)).map(([Name, Value]) => ({ Name, Value }));
    const input = { Namespace: namespace, MetricName, Dimensions: filters.length > 0 ? filters : undefined };
    const found = new Map<string, Metric>();
    for await (const page of pagesOf((NextToken) => client.send(new ListMetricsCommand({ ...input, NextToken }))))
      for (const metric of page.Metrics ?? []) found.set(keyOf(metric), metric);
    return [...found].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, metric]) => metric);
  }

  /** The values of each metric. Those that CloudWatch could not finish are asked for again. */
  async function valuesOf(
    metrics: readonly Metric[],
    { start, end, from }: Span & { readonly from: number },
    step: number,
    warn: Warn,
  ): Promise<Float64Array[]> {
    const values = metrics.map(() => blankValues((end - start) / step));
    const unfinished = new Set(from < end ? metrics.keys() : []);
    for (let attempt = 0; unfinished.size > 0; attempt++) {
      if (attempt === ATTEMPTS) {
        const [first] = unfinished;
        throw new SeriesFlockError(
          `CloudWatch keeps returning only a part of ${describe(metrics[first])}. Pull again later: it goes on from here.`,
        );
      }
      if (attempt > 0) await backOff(attempt);
      const MetricDataQueries = [...unfinished].map((i) => ({
        Id: `m${i}`,
        MetricStat: { Metric: metrics[i], Period: step / SECOND, Stat: stat },
      }));
      const input = { StartTime: new Date(from), EndTime: new Date(end), MetricDataQueries };
      for await (const page of pagesOf((NextToken) => client.send(new GetMetricDataCommand({ ...input, NextToken })))) {
        const results = page.MetricDataResults ?? [];
        for (const { Id = "", Timestamps = [], Values = [], StatusCode } of results) {
          const i = Number(Id.slice(1));
          if (StatusCode === "Forbidden") throw refused(`it forbids reading ${describe(metrics[i])}`);
          for (const [at, time] of Timestamps.entries()) values[i][Math.floor((+time - start) / step)] = Values[at];
          if (StatusCode === "PartialData" || StatusCode === "InternalError") unfinished.add(i);
          else unfinished.delete(i);
        }
        for (const { Code, Value } of [page, ...results].flatMap(({ Messages = [] }) => Messages))
          warn(`CloudWatch says: ${Value ?? Code}`);
      }
    }
    return values;
  }

  async function queryFor(name: string, region: string, warn: Warn): Promise<Query> {
    const [all, metric] = [await list(name), stat === "Average" ? name : `${name} ${stat}`];
    warnOfTotals(name, all, warn);
    const fetch: Query["fetch"] = async ({ span, step, after = "", save }) => {
      const [left, perCall] = [all.filter((each) => keyOf(each) > after), seriesPerCall(span, step)];
      const taken = left.slice(0, floorTo(SERIES_AT_ONCE, perCall));
      const series: PulledSeries[] = [];
      let spacing = Number.POSITIVE_INFINITY;
      for (const batch of inBatches(taken, perCall)) {
        // A start that has aged past the step's retention, even during the pull, would make the whole reply empty.
        const from = Math.max(span.start, ceilTo(Date.now() + MINUTE - retention(step), step));
        for (const [i, values] of (await valuesOf(batch, { ...span, from }, step, warn)).entries()) {
          spacing = Math.min(spacing, step * leastGap(values));
          if (isSum) for (let at = (from - span.start) / step; at < values.length; at++) values[at] ||= 0;
          series.push({ metric, labels: { region, namespace, ...dimensionsOf(batch[i]) }, values });
        }
      }
      await save(series);
      return { spacing, stoppedAt: taken.length < left.length ? keyOf(taken[taken.length - 1]) : undefined };
    };
    const key = JSON.stringify([region, namespace, name, stat, dimensions.toSorted()]);
    return { key, name: `${quoted(name)} in ${namespace}, ${region}`, series: all.length, fetch };
  }

  return {
    origin: "CloudWatch",
    cureForEmpty:
      "Check the region, the namespace, the dimensions and the letter case. Only series with a point in the last two weeks can be found.",
    stepFor,
    retention,
    endAt: (time, step) => floorTo(time - (isSum ? SUM_DELAY : 0), step),
    async queries(warn) {
      const region = await client.config.region().catch((cause) => {
        throw new InputError("No AWS region is set. Set AWS_REGION, or give --region.", { cause });
      });
      return mapReads([...new Set(names)], (name) => queryFor(name, region, warn), 1);
    },
  };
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
  const isUnreachable = errorCode(cause) || name === "TimeoutError";
  const fault = THROTTLED.test(name) ? "keeps throttling the requests" : isUnreachable ? "cannot be reached" : "failed";
  const cure = isUnreachable ? "Check the network and the region, and pull again" : "Pull again later";
  return new SeriesFlockError(`CloudWatch ${fault} (${reason}). ${cure}: it goes on from here.`, { cause });
}
