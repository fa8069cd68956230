import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { indices } from "../shared/math/statistics.ts";
import { POINTS_A_DAY, writeFleet } from "./generate.ts";
import { type Benchmark, LIKE_THE_PEER, printTable, race, ratio, SERIESFLOCK } from "./measure.ts";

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

function writeInput(input: string, { files }: (typeof SHAPES)[number]): void {
  mkdirSync(input);
  let firstHost = 0;
  for (const [hosts, points] of files) {
    writeFleet(join(input, `${firstHost}.csv`), hosts, points, firstHost);
    firstHost += hosts;
  }
}

export const benchmark: Benchmark = async (folder) => {
  const [yardstick, ...others] = SHAPES;
  const [first, input] = [join(folder, "first"), join(folder, "input")];
  writeInput(first, yardstick);
  const rows = others.map((shape) => {
    writeInput(input, shape);
    const [base, own] = race(
      [
        [...SERIESFLOCK, "run", first, ...yardstick.flags, "--json"],
        [...SERIESFLOCK, "run", input, ...shape.flags, "--json"],
      ],
      folder,
    );
    rmSync(input, { recursive: true });
    return [
      shape.name,
      ...[own, base].map(({ seconds, megabytes }) => `${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`),
      ratio(JSON.parse(own.stdout).points / JSON.parse(base.stdout).points),
      ratio(own.seconds / base.seconds),
      ratio(own.megabytes / base.megabytes),
    ];
  });
  printTable(`Growth, each in turn with ${yardstick.name}`, [
    ["", "its own", "the yardstick's", "points", "time", "memory"],
    ...rows,
  ]);
};
