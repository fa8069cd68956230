import { appendFileSync, writeFileSync } from "node:fs";
import { MINUTE } from "../shared/core/duration.ts";
import { isoTime } from "../shared/core/zone.ts";
import { type Matrix, matrix } from "../shared/math/matrix.ts";
import { gaussian, type Random, seededRandom } from "../shared/math/random.ts";
import { indices } from "../shared/math/statistics.ts";

/** Gaussian groups that overlap, so that k-means has work to do. */
export function blobs(rows: number, columns: number, groups: number): Matrix {
  const random = seededRandom(1, "blobs");
  const centres = Float32Array.from({ length: groups * columns }, () => 0.5 * gaussian(random));
  const points = matrix(rows, columns);
  for (let row = 0; row < rows; row++) {
    const centre = Math.floor(random() * groups) * columns;
    for (let i = 0; i < columns; i++) points.data[row * columns + i] = centres[centre + i] + gaussian(random);
  }
  return points;
}

export const POINTS_A_DAY = 288;

const LINES_A_WRITE = 100_000;
const timeOf = (point: number): string => isoTime(Date.UTC(2026, 0, 5) + point * 5 * MINUTE);
const FIRST_DAY = indices(POINTS_A_DAY).map(timeOf);

/** A host with a noisy daily curve of one of eight kinds. */
export function fleetHost(host: number, random: Random): { name: string; cpuAt: (point: number) => string } {
  const [peak, height] = [(host % 8) / 8 + 0.02 * gaussian(random), 10 + 20 * random()];
  return {
    name: `h${String(host).padStart(6, "0")}`,
    cpuAt: (i) =>
      (50 + height * (Math.cos(2 * Math.PI * (i / POINTS_A_DAY - peak)) + 0.4 * gaussian(random))).toFixed(2),
  };
}

/** A long CSV of such hosts, at five-minute steps, host after host. */
export function writeFleet(path: string, hosts: number, points = POINTS_A_DAY, firstHost = 0): void {
  const random = seededRandom(firstHost, "fleet");
  let lines = ["host,time,cpu\n"];
  writeFileSync(path, "");
  for (let host = firstHost; host < firstHost + hosts; host++) {
    const { name, cpuAt } = fleetHost(host, random);
    for (let i = 0; i < points; i++) {
      if (lines.push(`${name},${FIRST_DAY[i] ?? timeOf(i)},${cpuAt(i)}\n`) < LINES_A_WRITE) continue;
      appendFileSync(path, lines.join(""));
      lines = [];
    }
  }
  appendFileSync(path, lines.join(""));
}
