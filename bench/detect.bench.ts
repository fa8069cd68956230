import { join } from "node:path";
import { POINTS_A_DAY, writeFleet } from "./generate.ts";
import { type Benchmark, printTable, race, ratio, SERIESFLOCK } from "./measure.ts";

/** Both files have 200 MB. Series of a day borrow their cluster's curve, and those of four weeks fit their own seasons. */
export const benchmark: Benchmark = async (folder) => {
  const rows = [1, 28].map((days) => {
    const hosts = Math.round(20_000 / days);
    writeFleet(join(folder, "fleet.csv"), hosts, days * POINTS_A_DAY);
    const commands = ["none", "auto"].map((detect) => [
      ...SERIESFLOCK,
      "run",
      "fleet.csv",
      "--detect",
      detect,
      "--json",
    ]);
    const [without, withIt] = race(commands, folder);
    return [
      `${hosts} × ${days * POINTS_A_DAY}`,
      ...[without, withIt].map(({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`),
      ratio(withIt.seconds / without.seconds),
      String(JSON.parse(withIt.stdout).anomalies),
    ];
  });
  printTable("What detection adds to a default run, whole process, all cores", [
    ["series × points", "--detect none", "default", "time", "false anomalies"],
    ...rows,
  ]);
};
