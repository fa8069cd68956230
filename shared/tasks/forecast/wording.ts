// What both the terminal and the page say.

import { percent } from "../../core/figures.ts";
import { nameAmount } from "../../core/units.ts";
import { counted, grouped } from "../../core/wording.ts";
import type { ForecastResult, MetricSaving, Oversized, Saving } from "./result.ts";

/** A header that starts with `#` is that of a column of numbers. */
export type Listing = { readonly headers: readonly string[]; readonly rows: readonly (readonly string[])[] };

/** Percentages of different machines add up to no percentage. */
const nameTotal = (total: number, unit: string): string =>
  unit === "%" ? `${nameAmount(total / 100, "", 3)} series' worth` : nameAmount(total, unit, 3);

export function describeSaving({ metric, unit, series, limit, frees }: MetricSaving, headroom: number): string {
  const which = `${counted(series, "series", "series")}${metric && ` of ${metric}`}`;
  const freed = frees > 0 ? `${nameTotal(frees, unit)}, ${percent(frees / limit)} of the capacity` : "nothing";
  return `Sizing ${which} to the peak plus ${percent(headroom)} frees ${freed}.`;
}

export function listClusters({ clusters, unit }: MetricSaving): Listing {
  const cellsOf = ({ series, limit, peak, frees }: Saving): string[] => [
    grouped(series),
    percent(peak / limit),
    nameTotal(frees, unit),
  ];
  return {
    headers: ["Cluster", "#Series", "#Peak use", "#Frees"],
    rows: clusters.map((cluster) => [cluster.like ? `like ${cluster.like}` : "all", ...cellsOf(cluster)]),
  };
}

export function listOversized(all: readonly Oversized[]): Listing {
  return {
    headers: ["Series", "#Limit", "#Peak", "#Suggested"],
    rows: all.map(({ name, unit, limit, peak, suggestedSize }) => [
      name,
      ...[limit, peak, suggestedSize].map((value) => nameAmount(value, unit, 3)),
    ]),
  };
}

export function describeRunningOut({ limited, runOut, horizon }: ForecastResult): string {
  if (limited === 0) return "No series has a known limit. Give --limit to see what runs out and what is too large.";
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
