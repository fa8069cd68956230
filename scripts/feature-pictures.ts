// Draws docs/images/features.svg: generated series, in the clusters that each kind of feature really gives them.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { query, type RunOptions, run } from "../cli/library.ts";
import { gaussian, seededRandom } from "../shared/math/random.ts";
import { indices } from "../shared/math/statistics.ts";
import { moments } from "../shared/math/vectors.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";

const random = seededRandom(1, "pictures");
const WAVES = [(x: number) => Math.sin(2 * Math.PI * x), (x: number) => (x < 0.5 ? 1 : -1), (x: number) => 2 * x - 1];

/** Each gives a group's value at a time from 0 to 1, for a series with a phase of its own. */
const FLEETS: Record<string, (group: number, t: number, phase: number) => number> = {
  "The groups differ in the hour of their peak": (group, t) => 2 * Math.exp(-(((t - 0.25 * (group + 1)) / 0.07) ** 2)),
  "The groups differ in waveform, and start at any phase": (group, t, phase) => WAVES[group]((3 * t + phase) % 1),
  "The groups differ in level": (group, t) => 2 * group + Math.sin(2 * Math.PI * t),
};
const CHOICES: Record<string, RunOptions> = {
  "--features shape": { features: "shape" },
  "--features pattern": { features: "pattern" },
  "--features dft": { features: "dft" },
  "--normalize none": { normalize: "none" },
};
const COLOURS = ["#0072b2", "#d55e00", "#009e73"];
const [SERIES, LENGTH, DRAWN] = [60, 96, 6];
const [WIDTH, STRIP, GAP, HEADING] = [190, 38, 5, 48];
const ROW = HEADING + COLOURS.length * (STRIP + GAP) + 8;

/** The rows in each cluster. */
function clustersOf(series: readonly number[][], settings: RunOptions): Promise<number[][]> {
  return withTemporaryFolder(async (folder) => {
    const [file, store] = [join(folder, "fleet.csv"), join(folder, "store")];
    const lines = series.map((values, row) => `s${row},${values}`);
    writeFileSync(file, [`id,${indices(LENGTH).map((t) => `t${t}`)}`, ...lines].join("\n"));
    await run(file, { ...settings, k: COLOURS.length, store });
    const rows = await query("SELECT substr(series_id, 2)::INT AS row, cluster FROM assignments ORDER BY 1", { store });
    return [...new Set(rows.map(({ cluster }) => cluster))].map((id) =>
      rows.filter(({ cluster }) => cluster === id).map(({ row }) => Number(row)),
    );
  });
}

function strip(series: readonly number[][], members: readonly number[], left: number, top: number): string {
  const { min, max } = moments(Float64Array.from(series.flat()));
  const lines = members.slice(0, DRAWN).map((row) => {
    const points = series[row].map((value, t) =>
      [(t * WIDTH) / (LENGTH - 1), (STRIP * (max - value)) / (max - min)].map(Math.round),
    );
    return `<polyline stroke="${COLOURS[row % COLOURS.length]}" points="${points.join(" ")}"/>`;
  });
  return `<g transform="translate(${left} ${top})"><rect width="${WIDTH}" height="${STRIP}" fill="#f3f4f6"/><g fill="none" opacity=".75">${lines.join("")}</g></g>`;
}

const parts: string[] = [];
for (const [i, [title, valueAt]] of Object.entries(FLEETS).entries()) {
  const series = indices(SERIES).map((row) => {
    const phase = random();
    return indices(LENGTH).map((t) => valueAt(row % COLOURS.length, t / LENGTH, phase) + 0.08 * gaussian(random));
  });
  parts.push(`<text x="12" y="${i * ROW + 22}" font-weight="bold">${title}</text>`);
  for (const [column, [flag, settings]] of Object.entries(CHOICES).entries()) {
    const [clusters, left] = [await clustersOf(series, settings), 12 + column * (WIDTH + 16)];
    const isRight = clusters.every((rows) => rows.every((row) => (row - rows[0]) % COLOURS.length === 0));
    parts.push(
      `<text x="${left}" y="${i * ROW + 42}">${flag}: ${isRight ? "found" : "missed"}</text>`,
      ...clusters.map((rows, at) => strip(series, rows, left, i * ROW + HEADING + at * (STRIP + GAP))),
    );
  }
}
const size = `width="${Object.keys(CHOICES).length * (WIDTH + 16) + 8}" height="${Object.keys(FLEETS).length * ROW}"`;
writeFileSync(
  "docs/images/features.svg",
  `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13">\n<rect ${size} fill="#fff"/>\n${parts.join("\n")}\n</svg>\n`,
);
