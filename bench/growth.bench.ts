import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { indices } from "../shared/math/statistics.ts";
import { POINTS_A_DAY, writeFleet } from "./generate.ts";
import { type Benchmark, LIKE_THE_PEER, printTable, RUNS, race, ratio, SERIESFLOCK } from "./measure.ts";

const HOSTS = 20_000;

/** Each entry of `files` is a number of hosts, and the points of each. The first shape is the yardstick. */
const SHAPES: readonly { name: string; files: readonly (readonly [number, number])[]; flags: readonly string[] }[] = [
  { name: "20,000 series × 288", files: [[HOSTS, POINTS_A_DAY]], flags: LIKE_THE_PEER },
  { name: "200,000 series × 288", files: [[10 * HOSTS, POINTS_A_DAY]], flags: LIKE_THE_PEER },
  { name: "3 series × 10 million", files: [[3, 1e7]], flags: [] },
  {
    name: "one series holds half the rows",
    files: [
      [HOSTS / 2, POINTS_A_DAY],
      [1, (HOSTS / 2) * POINTS_A_DAY],
    ],
    flags: [...LIKE_THE_PEER, "--chunk", "1d"],
  },
  { name: "20,000 files of one series", files: indices(HOSTS).map(() => [1, POINTS_A_DAY]), flags: LIKE_THE_PEER },
];

export const benchmark: Benchmark = async (folder) => {
  const input = join(folder, "input");
  const results = SHAPES.map(({ name, files, flags }) => {
    mkdirSync(input);
    let firstHost = 0;
    for (const [hosts, points] of files) {
      writeFleet(join(input, `${firstHost}.csv`), hosts, points, firstHost);
      firstHost += hosts;
    }
    const [measured] = race([[...SERIESFLOCK, "run", input, ...flags, "--json"]], folder, Math.min(RUNS, 3));
    rmSync(input, { recursive: true });
    return { name, points: Number(JSON.parse(measured.stdout).points), ...measured };
  });
  const [first] = results;
  printTable("Growth, against the first row", [
    ["", "time", "memory", "points", "time", "memory"],
    ...results.map(({ name, points, seconds, megabytes }) => [
      name,
      `${seconds.toFixed(1)} s`,
      `${megabytes.toFixed(0)} MB`,
      ratio(points / first.points),
      ratio(seconds / first.seconds),
      ratio(megabytes / first.megabytes),
    ]),
  ]);
};
