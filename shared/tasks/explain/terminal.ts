import { figure } from "../../core/figures.ts";
import { listing } from "../../report/terminal/columns.ts";
import { describeRunSummary, type StoreFlags } from "../../report/terminal/run-summary.ts";
import { bold, dim, printable } from "../../report/terminal/text.ts";
import type { ExplainResult } from "./result.ts";
import { CAVEAT } from "./words.ts";

export function describeCauses(result: ExplainResult, flags: StoreFlags): string {
  const [headline, ...answer] = result.summary.map(printable);
  const rows = result.causes.map(({ name, when, score, material, description }, i) =>
    [String(i + 1), name, when, figure(score, 2), material, description].map(printable),
  );
  const header = ["", "suspect", "from", "score", "material", "expected to observed"];
  return [
    bold(headline),
    "",
    ...answer,
    "",
    ...(rows.length > 0 ? [...listing([header, ...rows], (column) => column % 3 === 0), dim(CAVEAT), ""] : []),
    ...describeRunSummary(
      result,
      flags,
      "SELECT series_id, expected, observed, start_time, verdict FROM latest_differences ORDER BY score DESC LIMIT 30",
    ),
  ].join("\n");
}
