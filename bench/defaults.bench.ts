import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom } from "../shared/math/random.ts";
import { indices } from "../shared/math/statistics.ts";
import { fleetHost, POINTS_A_DAY, writeFleet } from "./generate.ts";
import { type Benchmark, peer, printTable, race, ratio, SERIESFLOCK } from "./measure.ts";

const HOSTS = 100_000;

/** With `allDigits`, values are written as a program prints doubles, and otherwise with two decimals. */
function writeRows(path: string, allDigits: boolean): void {
  const [random, positions] = [seededRandom(0, "fleet"), indices(POINTS_A_DAY)];
  writeFileSync(path, `host,${positions.map((i) => `t${i}`)}\n`);
  for (const host of indices(HOSTS)) {
    const { name, cpuAt } = fleetHost(host, random);
    const values = positions.map((i) => (allDigits ? Number(cpuAt(i)) + random() / 100 : cpuAt(i)));
    appendFileSync(path, `${name},${values}\n`);
  }
}

/** We choose the features, and try k from 1 to 16. The peer is given k, and the raw values. */
export const benchmark: Benchmark = async (folder) => {
  writeRows(join(folder, "rows.csv"), false);
  writeRows(join(folder, "rows-all-digits.csv"), true);
  writeFleet(join(folder, "long.csv"), HOSTS);
  const rows = ["rows", "rows-all-digits", "long"].map((layout) => {
    const [ours, theirs] = race(
      [
        [...SERIESFLOCK, "run", `${layout}.csv`, "--detect", "none", "--json"],
        [...peer("cluster_csv.py"), `${layout}.csv`, layout === "long" ? "long" : "rows", "8"],
      ],
      folder,
    );
    return [
      layout,
      ...[ours, theirs].map(({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`),
      ratio(theirs.seconds / ours.seconds),
      `${JSON.parse(ours.stdout).k} of 8`,
    ];
  });
  printTable("Default settings but for --detect none, on 100,000 × 288, whole process, all cores", [
    ["layout", "seriesflock", "pandas + KMeans(8, n_init=10)", "faster", "groups found"],
    ...rows,
  ]);
};
