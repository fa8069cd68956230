import { appendFileSync, writeFileSync } from "node:fs";
import { MINUTE } from "../shared/job/duration.ts";
import { isoTime } from "../shared/job/zone.ts";
import { type Matrix, matrix } from "../shared/math/matrix.ts";
import { gaussian, seededRandom } from "../shared/math/random.ts";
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

/** A long CSV of noisy daily curves of eight kinds, at five-minute steps, host after host. */
export function writeFleet(path: string, hosts: number, points = POINTS_A_DAY, firstHost = 0): void {
  const random = seededRandom(firstHost, "fleet");
  const times = indices(points).map((i) => isoTime(Date.UTC(2026, 0, 5) + i * 5 * MINUTE));
  writeFileSync(path, "host,time,cpu\n");
  for (let host = firstHost; host < firstHost + hosts; host++) {
    const [peak, height] = [(host % 8) / 8 + 0.02 * gaussian(random), 10 + 20 * random()];
    const name = `h${String(host).padStart(6, "0")}`;
    const lines = times.map((time, i) => {
      const cpu = 50 + height * (Math.cos(2 * Math.PI * (i / POINTS_A_DAY - peak)) + 0.4 * gaussian(random));
      return `${name},${time},${cpu.toFixed(2)}\n`;
    });
    appendFileSync(path, lines.join(""));
  }
}
