import { gaussian, seededRandom } from "../../shared/math/random.ts";

export const START = Date.UTC(2026, 0, 5);
export const HOUR = 3_600_000;

export const range = (count) => Array.from({ length: count }, (_, i) => i);

/** `{ id: values }` as rows of id, ISO time and value; null leaves a point out. */
export function longRows(series, { start = START, step = HOUR } = {}) {
  return Object.entries(series).flatMap(([id, values]) =>
    values.flatMap((value, i) => (value === null ? [] : `${id},${new Date(start + i * step).toISOString()},${value}`)),
  );
}

export const csv = (rows, header = "id,time,value") => `${[header, ...rows].join("\n")}\n`;
export const longCsv = (series, options) => csv(longRows(series, options));

/** `{ id: values }` as one series a row. */
export function rowsCsv(series) {
  const header = ["id", ...Object.values(series)[0].map((_, i) => `t${i}`)];
  return csv(
    Object.entries(series).map(([id, values]) => `${id},${values}`),
    header.join(),
  );
}

/** Generated daily curves named `g<group>-<number>`; each group peaks at its own time. */
export function peakedFleet({ groups = 3, each = 20, length = 24, noise = 0.1, seed = 1, scale = 1 } = {}) {
  const random = seededRandom(seed);
  const curve = (group) =>
    range(length).map(
      (i) =>
        scale * (5 + Math.exp(-(((i / length - (group + 0.5) / groups) * 2 * groups) ** 2)) + noise * gaussian(random)),
    );
  return Object.fromEntries(range(groups).flatMap((group) => range(each).map((i) => [`g${group}-${i}`, curve(group)])));
}

/** The groups that labels make, whatever their numbering. */
export function partitionOf(items, labelOf, nameOf = (item) => item) {
  const groups = new Map();
  for (const item of items) groups.set(labelOf(item), [...(groups.get(labelOf(item)) ?? []), nameOf(item)]);
  return [...groups.values()].map((names) => names.sort().join(" ")).sort();
}

/** The clusters of the newest run, to compare with `trueGroups`. */
export async function foundGroups(space) {
  const rows = await space.query("SELECT series_id, cluster FROM latest_assignments");
  return partitionOf(
    rows,
    (row) => row.cluster,
    (row) => row.series_id,
  );
}

export const trueGroups = (fleet) => partitionOf(Object.keys(fleet), (id) => id.split("-")[0]);
