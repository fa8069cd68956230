import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeFleet } from "./generate.ts";
import { type Benchmark, printTable, race, ratio, SERIESFLOCK } from "./measure.ts";

const [HOSTS, METRICS] = [6, 1000];

/** The same points twice. Each metric is clustered, described and stored on its own. */
export const benchmark: Benchmark = async (folder) => {
  writeFleet(join(folder, "one.csv"), HOSTS * METRICS);
  const renamed = readFileSync(join(folder, "one.csv"), "utf8")
    .replace("host,time,cpu", "host,metric,time,value")
    .replace(/^h(\d+)/gm, (_, series) => `h${series % HOSTS},m${Math.floor(series / HOSTS)}`);
  writeFileSync(join(folder, "many.csv"), renamed);
  const [one, many] = race(
    ["one.csv", "many.csv"].map((file) => [...SERIESFLOCK, "run", file]),
    folder,
  );
  printTable("Many metrics against many hosts, with no flags", [
    ["6,000 series of one metric", "1,000 metrics of 6 hosts", "time"],
    [
      ...[one, many].map(({ seconds, megabytes }) => `${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`),
      ratio(many.seconds / one.seconds),
    ],
  ]);
};
