import { parseDuration } from "../../core/duration.ts";
import { counted, grouped, shortId } from "../../core/wording.ts";
import { listing } from "../../report/terminal/columns.ts";
import { describeRunSummary, type StoreFlags } from "../../report/terminal/run-summary.ts";
import { bold, printable } from "../../report/terminal/text.ts";
import type { CorrelateResult, PairResult } from "./stages/publish.ts";
import { coefficient, lagInWords, timeInWords } from "./wording.ts";

const NEXT = "SELECT series_a, series_b, pearson, best_lag FROM latest_correlations WHERE place = 1 LIMIT 20";

export function describePairs(result: CorrelateResult, flags: StoreFlags): string {
  const { series, pairs, steps, step, strongest } = result;
  const stepLength = step ? parseDuration(step) : undefined;
  const note = ({ clearLead, bestLag, lagCorrelation, sharedTrend }: PairResult): string => {
    if (!clearLead) return sharedTrend ? "may only share a trend" : "";
    return `a leads by ${lagInWords(bestLag, stepLength)}, at ${coefficient(lagCorrelation)}`;
  };
  const rows = strongest.map((pair) => [
    ...pair.names.map((name) => printable(shortId(name, 36))),
    grouped(pair.points),
    coefficient(pair.pearson),
    coefficient(pair.spearman),
    note(pair),
  ]);
  const header = ["a", "b", "steps", "pearson", "spearman", ""];
  return [
    `${bold(counted(pairs, "correlation"))} of ${counted(series, "series", "series")} (${counted(steps, "step")}${stepLength ? ` of ${timeInWords(stepLength)}` : ""})`,
    "",
    ...(rows.length > 0 ? [...listing([header, ...rows], (column) => column > 1 && column < 5), ""] : []),
    ...describeRunSummary(result, flags, NEXT),
  ].join("\n");
}
