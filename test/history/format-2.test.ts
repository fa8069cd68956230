import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { expect, it } from "vitest";
import { csv, HOUR, range, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

// The archive is a history of 3d that the release with format 2 made of generated files, hourly, for four hosts: ten of
// six hours each, some of which it merged; the last again with 0.5 more; a copy of the one before; then latest.csv with
// hours 60 to 71 and 0.25 more, and again with hours 66 to 79 and a row of 2199.
const valueAt = (host, hour) => 1000 * host + (hour % 97) + (hour >= 54 && hour < 66 ? (hour < 60 ? 0.5 : 0.25) : 0);

it("goes on with a history of format 2, whole, before and after its segments are rewritten", async () => {
  const space = workspace();
  execFileSync("tar", ["-xzf", resolve("test/history/format-2.tar.gz")], { cwd: space.folder });
  const settings = { k: 1, features: "raw", detect: "none", transform: "none", aggregate: "sum", step: "1h" };
  for (const end of [80, 81, 82]) {
    const rows = range(4).map(
      (host) => `h${host},${new Date(START + (end - 1) * HOUR).toISOString()},${valueAt(host, end - 1)}`,
    );
    await space.run(end === 80 ? [] : space.file(`${end}.csv`, csv(rows, "host,time,cpu")), settings);
    expect(
      await space.query("SELECT points, round(mean * 72, 6) AS total FROM latest_assignments ORDER BY series_id"),
    ).toEqual(
      range(4).map((host) => ({
        points: 72,
        total: range(72).reduce((total, i) => total + valueAt(host, end - 72 + i), 0),
      })),
    );
    if (end === 81) expect(space.cli(["prune", "--expired"]).status).toBe(0);
  }
});
