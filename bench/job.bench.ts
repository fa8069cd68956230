import { join, resolve } from "node:path";
import { writeFleet } from "./generate.ts";
import { type Benchmark, DATA, peer, printTable, race, ratio, SERIESFLOCK } from "./measure.ts";

export const benchmark: Benchmark = async (folder) => {
  writeFleet(join(folder, "fleet.csv"), 20_000);
  const jobs = [["200 MB long CSV, 20,000 × 288", "fleet.csv", "long"]];
  if (DATA) jobs.push(["PlanetLab, 1,052 × 288", resolve(DATA, "planetlab/20110303.csv"), "rows"]);
  else console.log("PlanetLab is skipped: SERIESFLOCK_DATA is not set.");
  const rows = jobs.map(([name, file, layout]) => {
    const [ours, theirs] = race(
      [
        [...SERIESFLOCK, "run", file, "--features", "raw", "--k", "8", "--json"],
        [...peer("cluster_csv.py"), file, layout, "8"],
      ],
      folder,
    );
    return [
      name,
      ...[ours, theirs].map(({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`),
      ratio(theirs.seconds / ours.seconds),
      ratio(ours.megabytes / theirs.megabytes),
      (JSON.parse(ours.stdout).inertia / Number(theirs.stdout)).toFixed(4),
    ];
  });
  printTable("From a file to clusters, whole process, all cores", [
    ["", "seriesflock", "pandas + scikit-learn", "faster", "memory", "inertia"],
    ...rows,
  ]);
};
