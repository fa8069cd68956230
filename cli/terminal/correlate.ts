import { parseDuration } from "../../shared/job/duration.ts";
import { counted, grouped, shortened } from "../../shared/job/wording.ts";
import { coefficient, lagInWords } from "../../shared/relate/wording.ts";
import type { CorrelateResult, PairResult } from "../../shared/stages/correlate/publish.ts";
import type { Flags } from "../command.ts";
import { describeAccount } from "./account.ts";
import { bold, listing, printable } from "./text.ts";

export function describePairs(result: CorrelateResult, flags: Flags): string {
  const { series, pairs, steps, step, strongest } = result;
  const note = ({ clearLead, bestLag, lagCorrelation, sharedTrend }: PairResult): string => {
    if (!clearLead) return sharedTrend ? "may only share a trend" : "";
    return `a leads by ${lagInWords(bestLag, step ? parseDuration(step) : undefined)}, at ${coefficient(lagCorrelation)}`;
  };
  const rows = strongest.map((pair) => [
    ...[pair.a, pair.b].map((id) => printable(shortened(id, 36))),
    grouped(pair.points),
    coefficient(pair.pearson),
    coefficient(pair.spearman),
    note(pair),
  ]);
  const header = ["a", "b", "steps", "pearson", "spearman", ""];
  return [
    `${bold(counted(pairs, "correlation"))} of ${counted(series, "series", "series")} (${counted(steps, "step")}${step ? ` of ${step}` : ""})`,
    "",
    ...(rows.length > 0 ? [...listing([header, ...rows], (column) => column > 1 && column < 5), ""] : []),
    ...describeAccount(
      result,
      flags,
      "SELECT series_a, series_b, pearson, best_lag FROM latest_correlations WHERE place = 1 LIMIT 20",
    ),
  ].join("\n");
}
