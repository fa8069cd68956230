// The memory that a pull of one large metric takes, from mocks on this machine.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { DAY, MINUTE } from "../shared/core/duration.ts";
import { grouped } from "../shared/core/wording.ts";
import { floorTo, timeText } from "../shared/pull/spans.ts";
import { POINTS_A_DAY } from "./generate.ts";
import { type Benchmark, measure, printTable, SERIESFLOCK } from "./measure.ts";

const SERIES = (process.env.SERIESFLOCK_BENCH_SERIES ?? "20000,200000").split(",").map(Number);

export const benchmark: Benchmark = async (folder) => {
  const rows = [["Source", "Series", "Pull", "Files", "Processor s", "Peak MB"]];
  for (const series of SERIES) {
    const args = [...process.execArgv, "bench/drivers/metric-server.ts", String(series)];
    const server = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
    try {
      const [prometheus, cloudWatch] = String(await once(server.stdout, "data")).split(/\s/);
      rows.push(...pullDay(folder, series, ["prometheus", "--url", prometheus, "--query", "cpu"], cloudWatch));
      rows.push(...pullDay(folder, series, ["cloudwatch", "--namespace", "AWS/EC2", "--metric", "cpu"], cloudWatch));
    } finally {
      server.kill();
    }
  }
  printTable("A day of one metric at 5m", rows);
};

/** Pulls 23 hours of a day, and then the last, for which all the day's files are read and written again. */
function pullDay(folder: string, series: number, source: readonly string[], endpoint: string): string[][] {
  const day = floorTo(Date.now(), DAY) - 2 * DAY;
  const env = {
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: "us-east-1",
    AWS_ACCESS_KEY_ID: "mock",
    AWS_SECRET_ACCESS_KEY: "mock",
  };
  rmSync(join(folder, "out"), { recursive: true, force: true });
  let points = 0;
  const rows = [23, 24].map((hours) => {
    // Prometheus has a point at --until, and CloudWatch only the steps that have ended by then.
    const minutes = hours * 60 - (source[0] === "prometheus" ? 5 : 0);
    const range = ["--last", `${minutes}m`, "--until", timeText(day + minutes * MINUTE)];
    const command = [...SERIESFLOCK, "pull", ...source, ...range, "--out", "out", "--json"];
    const { stdout, processorSeconds, megabytes } = measure(command, folder, env);
    const result = JSON.parse(stdout);
    points += result.points;
    const figures = [result.files.length, processorSeconds, megabytes].map(grouped);
    return [source[0], grouped(series), hours === 23 ? "23 hours" : "the last hour", ...figures];
  });
  if (points !== series * POINTS_A_DAY) throw new Error(`${source[0]} gave ${grouped(points)} points.`);
  return rows;
}
