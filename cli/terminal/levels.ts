import { figure, percent } from "../../shared/job/figures.ts";
import { counted } from "../../shared/job/wording.ts";
import { indices } from "../../shared/math/statistics.ts";
import { levelName } from "../../shared/relate/level-summary.ts";
import { shortId } from "../../shared/relate/wording.ts";
import type { LevelsResult } from "../../shared/stages/levels/publish.ts";
import type { Flags } from "../command.ts";
import { describeAccount } from "./account.ts";
import { bold, dim, listing, printable } from "./text.ts";

export function describeLevels(result: LevelsResult, flags: Flags): string {
  const { series, points, k, busiest } = result;
  const header = ["series", ...indices(k).flatMap((level) => [levelName(level, k), "time"])];
  const rows = busiest.map(({ id, levels }) => {
    const cells = levels.flatMap(({ center, share }) => [figure(center, 4), percent(share)]);
    return [printable(shortId(id)), ...indices(2 * k).map((i) => cells[i] ?? "")];
  });
  return [
    `${bold(counted(k, "level"))} for ${counted(series, "series", "series")} (${counted(points, "point")})`,
    "",
    ...listing([header, ...rows], (column) => column > 0),
    ...(series > rows.length ? [dim(`These ${rows.length} spend the most time at their highest level.`)] : []),
    "",
    ...describeAccount(
      result,
      flags,
      "SELECT series_id, level, center, low, high, share FROM latest_levels ORDER BY 1, 2 LIMIT 30",
    ),
  ].join("\n");
}
