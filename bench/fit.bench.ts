import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { blobs } from "./generate.ts";
import { type Benchmark, peer, printTable, RUNS, race, ratio } from "./measure.ts";

const [ROWS, COLUMNS, GROUPS] = [200_000, 64, 16];
const PEERS = ["scikit-learn", "faiss", "faiss-sampled"];

export const benchmark: Benchmark = async (folder) => {
  writeFileSync(join(folder, "points.f32"), blobs(ROWS, COLUMNS, GROUPS).data);
  const driver = join(folder, "fit.cjs");
  buildSync({
    entryPoints: ["bench/drivers/fit.ts"],
    outfile: driver,
    bundle: true,
    // The list of tasks can reach these, but a fit never loads them.
    external: ["@duckdb/*", "@datadog/*"],
    platform: "node",
    target: "node20",
  });
  const rows = [8, 16, 64, 256].flatMap((k) => {
    const given = ["points.f32", String(COLUMNS), String(k)];
    const commands = [
      [process.execPath, driver, ...given],
      ...PEERS.map((name) => [...peer("fit.py"), ...given, name]),
    ];
    const [ours, ...theirs] = race(commands, folder, Math.min(RUNS, 3));
    return theirs.map(({ seconds, stdout }, i) => [
      `k = ${k}`,
      PEERS[i],
      `${seconds.toFixed(2)} s`,
      `${ours.seconds.toFixed(2)} s`,
      ratio(seconds / ours.seconds),
      (Number(ours.stdout) / Number(stdout)).toFixed(4),
    ]);
  });
  printTable("A fit to convergence with 10 restarts over 200,000 × 64, whole process", [
    ["", "peer", "its time", "seriesflock", "faster", "inertia"],
    ...rows,
  ]);
};
