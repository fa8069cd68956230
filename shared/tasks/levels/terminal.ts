import { figure, percent } from "../../core/figures.ts";
import { counted, shortId } from "../../core/wording.ts";
import { indices } from "../../math/statistics.ts";
import { listing } from "../../report/terminal/columns.ts";
import { describeRunSummary, type StoreFlags } from "../../report/terminal/run-summary.ts";
import { bold, dim, printable } from "../../report/terminal/text.ts";
import type { LevelsResult } from "./stages.ts";
import { levelName } from "./statistics/level-summary.ts";

const NEXT = "SELECT series_id, level, center, low, high, share FROM latest_levels ORDER BY 1, 2 LIMIT 30";

export function describeLevels(result: LevelsResult, flags: StoreFlags): string {
  const { series, points, k, busiest } = result;
  const header = ["series", ...indices(k).flatMap((level) => [levelName(level, k), "time"])];
  const rows = busiest.map(({ name, levels }) => {
    const cells = levels.flatMap(({ center, share }) => [figure(center, 4), percent(share)]);
    return [printable(shortId(name)), ...indices(2 * k).map((i) => cells[i] ?? "")];
  });
  return [
    `${bold(counted(k, "level"))} for ${counted(series, "series", "series")} (${counted(points, "point")})`,
    "",
    ...listing([header, ...rows], (column) => column > 0),
    ...(series > rows.length ? [dim(`These ${rows.length} spend the most time at their highest level.`)] : []),
    "",
    ...describeRunSummary(result, flags, NEXT),
  ].join("\n");
}
