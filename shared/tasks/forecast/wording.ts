// What both the terminal and the page say.

import { percent } from "../../core/figures.ts";
import { nameAmount } from "../../core/units.ts";
import { counted, grouped } from "../../core/wording.ts";
import { wallTime } from "../../core/zone.ts";
import type { ForecastResult, MetricSaving } from "./result.ts";

/** A header that starts with `#` is that of a column of numbers. */
type Listing = { readonly headers: readonly string[]; readonly rows: readonly (readonly string[])[] };

export function describeSpan({ from, until, step, timezone }: ForecastResult): string {
  return `every ${step} from ${[from, until].map((time) => wallTime(Date.parse(time), timezone)).join(" to ")} ${timezone}`;
}

// Percentages of different machines add up to no amount, so they are given as a share of all.

export function describeSaving({ metric, unit, series, limit, frees }: MetricSaving, headroom: number): string {
  const which = `${counted(series, "series", "series")}${metric && ` of ${metric}`}`;
  if (frees === 0) return `Sizing ${which} to the peak plus ${percent(headroom)} frees nothing.`;
  const amount = unit === "%" ? "" : `${nameAmount(frees, unit, 3)}, `;
  return `Sizing ${which} to the peak plus ${percent(headroom)} frees ${amount}${percent(frees / limit)} of the capacity.`;
}

/** A metric's clusters, unless they would only repeat the sentence, and at most so many of its series. */
export function listingsOf(saving: MetricSaving, { oversized }: ForecastResult, most?: number): Listing[] {
  const { metric, unit, limit: whole } = saving;
  const clusters = saving.clusters.map(({ like, series, limit, mean, peak, frees }) => [
    like ? `like ${like}` : "all",
    grouped(series),
    percent(mean / limit),
    percent(peak / limit),
    unit === "%" ? percent(frees / whole) : nameAmount(frees, unit, 3),
  ]);
  const series = oversized
    .filter((one) => one.metric === metric)
    .map((one) => [one.name, ...[one.limit, one.peak, one.suggestedSize].map((size) => nameAmount(size, one.unit, 3))]);
  const headers = ["Cluster", "#Series", "#Mean use", "#Peak use", unit === "%" ? "#Frees, of all" : "#Frees"];
  return [
    { headers, rows: clusters.length > 1 && saving.frees > 0 ? clusters : [] },
    { headers: ["Series", "#Limit", "#Peak", "#Suggested"], rows: series.slice(0, most) },
  ].filter(({ rows }) => rows.length > 0);
}

export function describeRunningOut({ limited, runOut, horizon }: ForecastResult): string {
  if (limited === 0) return "No series has a known limit. Give --limit to see what runs out and what is too large.";
  if (limited === 1) return `The one series with a limit ${runOut ? "runs" : "does not run"} out within ${horizon}.`;
  const among = `of the ${counted(limited, "series", "series")} with a limit`;
  return `${runOut === 0 ? "None" : grouped(runOut)} ${among} ${runOut > 1 ? "run" : "runs"} out within ${horizon}.`;
}

export function describeTrust({ backtests: { better, worse, ratio }, borrowed }: ForecastResult): string[] {
  const change = `${percent(Math.abs(1 - ratio))} ${ratio < 1 ? "smaller" : "larger"}`;
  return [
    better + worse > 0
      ? `In backtests, errors were typically ${change} than those of repeating the last season: better for ${counted(better, "series", "series")}, worse for ${grouped(worse)}.`
      : "",
    borrowed > 0 ? `${counted(borrowed, "young series", "young series")} borrowed the pattern of older ones.` : "",
  ].filter(Boolean);
}
