import { counted, grouped, shortened } from "../../shared/job/wording.ts";
import type { RunResult } from "../../shared/stages/result.ts";
import type { Flags } from "../command.ts";
import { describeAccount, section } from "./account.ts";
import { aligned, bold, cyan, dim, printable, sparkline } from "./text.ts";

export function describeRun(result: RunResult, flags: Flags): string {
  const { series, chunks, points, k, clusters, inertia, holdoutInertia } = result;
  const things = [chunks === series ? "" : `${counted(chunks, "chunk")} of `, counted(series, "series", "series")].join(
    "",
  );
  const values = clusters.flatMap(({ shape }) => shape);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const [header, ...rows] = aligned(
    [
      ["cluster", "size", "share", "shape", "example"],
      ...clusters.map(({ cluster, size, shape, example }) => [
        String(cluster),
        grouped(size),
        `${((100 * size) / chunks).toFixed(1)}%`,
        sparkline(shape, low, high),
        printable(shortened(example, 40)),
      ]),
    ],
    (column) => column < 3,
  );
  const cost = (value: number): string => String(Number(value.toPrecision(6)));
  return [
    `${bold(counted(k, "cluster"))} in ${things} (${counted(points, "point")})`,
    "",
    dim(header.join("  ").trimEnd()),
    ...rows.map((row) => row.with(3, cyan(row[3])).join("  ").trimEnd()),
    "",
    ...section(
      "Inertia",
      holdoutInertia === undefined ? [] : [`${cost(inertia)} in the fit, ${cost(holdoutInertia)} held out`],
    ),
    ...describeAccount(
      result,
      flags,
      "SELECT series_id, cluster, distance FROM latest_assignments ORDER BY distance DESC LIMIT 10",
    ),
  ].join("\n");
}
