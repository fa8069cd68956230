import { groups } from "d3-array";
import { formatDuration } from "../../../core/duration.ts";
import { EmptyInputError } from "../../../core/errors.ts";
import { counted, listed } from "../../../core/wording.ts";
import { isoTime } from "../../../core/zone.ts";
import { explainLosses } from "../../../engine/reject-summary.ts";
import { mergeTotals } from "../../../engine/run-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import { publish, readManifest } from "../../per-series.ts";
import { forecastPage } from "../report.ts";
import type { ForecastResult } from "../result.ts";
import { MOST_LISTED } from "../running-out.ts";
import type { ForecastSettings } from "../settings.ts";
import { capacity, forecasts } from "../tables.ts";
import { OUTLOOK } from "./plan.ts";
import { addSavings, mergeSummaries, SUMMARY } from "./summary.ts";

/** Merges the shards' summaries, draws the report, and commits the run. */
export async function publishForecasts(state: RunState, stores: Stores): Promise<RunState> {
  const { objects } = stores;
  const [manifest, { future, step, column }, total] = await Promise.all([
    readManifest<ForecastSettings>(state, stores),
    OUTLOOK.get(objects, state),
    SUMMARY.reduce(objects, state, state.shards, (a, b) => ({ ...mergeTotals(a, b), ...mergeSummaries([a, b]) })),
  ]);
  const { settings, inputs } = manifest;
  if (total.series === 0) {
    const losses = explainLosses(total.rejectSummary, settings);
    throw new EmptyInputError(`${listed(inputs, 3)}: no series can be forecast: ${losses}. Give more of the past.`);
  }
  const { level, headroom, timezone, horizon = formatDuration(future.length * step) } = settings;
  const { better, worse, logRatios, tooShort, ...counts } = total.counts;
  // What --limit names is what was asked about.
  const asked = ({ metric }: { metric: string }): number => Number(column?.metrics.includes(metric) ?? 0);
  const savings = groups(total.savings, ({ metric, unit }) => JSON.stringify([metric, unit]))
    .map(([, own]) => ({
      metric: own[0].metric,
      unit: own[0].unit,
      ...addSavings(own),
      clusters: own.map((one) => ({ like: one.like, ...addSavings([one]) })).sort((a, b) => b.frees - a.frees),
    }))
    .sort((a, b) => asked(b) - asked(a) || b.series - a.series || (a.metric < b.metric ? -1 : 1))
    .slice(0, MOST_LISTED);
  const unsized = `${counted(tooShort, "series has", "series have")} too short a past for a suggested size, which takes a week.`;
  const own = {
    from: isoTime(future[0]),
    until: isoTime(future[future.length - 1]),
    timezone,
    horizon,
    step: formatDuration(step),
    level,
    headroom,
    ...counts,
    runningOut: total.runningOut.map(({ shown: _, ...one }) => one),
    savings,
    oversized: savings.flatMap(({ metric }) => total.oversized.filter((one) => one.metric === metric)),
    backtests: { better, worse, ratio: Math.exp(logRatios / (better + worse || 1)) },
  };
  return publish<ForecastResult>(state, stores, {
    manifest,
    totals: total,
    tables: [forecasts, capacity],
    used: { horizon },
    doubts: [tooShort > 0 && unsized],
    own,
    pageOf: (result) => forecastPage(result, total),
  });
}
