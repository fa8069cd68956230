import { join, resolve } from "node:path";
import { writeFleet } from "./generate.ts";
import {
  type Benchmark,
  DATA,
  LIKE_THE_PEER,
  type Measured,
  peer,
  printTable,
  race,
  ratio,
  SERIESFLOCK,
} from "./measure.ts";

function rowOf(name: string, own: Measured, theirs: Measured, note = ""): string[] {
  const used = `${own.seconds.toFixed(2)} s, ${own.megabytes.toFixed(0)} MB`;
  return [name, used, ratio(theirs.seconds / own.seconds), ratio(own.megabytes / theirs.megabytes), note];
}

function compare(title: string, file: string, layout: string, folder: string, floors: [string, string[]][] = []): void {
  const [theirs, alike, defaults, ...least] = race(
    [
      [...peer("cluster_csv.py"), file, layout, "8"],
      [...SERIESFLOCK, "run", file, ...LIKE_THE_PEER, "--json"],
      [...SERIESFLOCK, "run", file, "--json"],
      ...floors.map(([, command]) => command),
    ],
    folder,
  );
  const inertia = JSON.parse(alike.stdout).inertia / Number(theirs.stdout);
  printTable(`${title}: whole process, all cores`, [
    ["", "time, memory", "faster", "memory", "quality"],
    rowOf("pandas + scikit-learn", theirs, theirs),
    rowOf(LIKE_THE_PEER.join(" "), alike, theirs, `${inertia.toFixed(4)}× the inertia`),
    rowOf("no flags", defaults, theirs, `k = ${JSON.parse(defaults.stdout).k}`),
    ...floors.map(([name], i) => rowOf(name, least[i], theirs)),
  ]);
}

export const benchmark: Benchmark = async (folder) => {
  writeFleet(join(folder, "fleet.csv"), 20_000);
  compare("A 200 MB long CSV, 20,000 × 288 in 8 groups", "fleet.csv", "long", folder, [
    ["floor: DuckDB parses and groups", [process.execPath, resolve("bench/peers/group_csv.mjs"), "fleet.csv"]],
    ["floor: reading the bytes", ["dd", "if=fleet.csv", "of=/dev/null", "bs=1M"]],
  ]);
  if (DATA) compare("PlanetLab, 1,052 × 288", resolve(DATA, "planetlab/20110303.csv"), "rows", folder);
  else console.log("PlanetLab is skipped: SERIESFLOCK_DATA is not set.");
};
