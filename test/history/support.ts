import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { csv, HOUR, range, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

export const iso = (hour) => new Date(START + hour * HOUR).toISOString();

export const HEADER = "host,time,cpu,zone";

/** An hour of 12 generated hosts, with a point every 15 minutes. Each third of them peaks at its own time of day. */
export function rowsOf(hour, shift = 0) {
  const random = seededRandom(1000 + hour);
  return range(4).flatMap((quarter) =>
    range(12).map((host) => {
      const at = hour + quarter / 4;
      const value = shift + 50 + 20 * Math.sin(2 * Math.PI * (at / 24 + (host % 3) / 3)) + gaussian(random);
      return `h${host},${iso(at)},${value.toFixed(2)},zone-${host % 2}`;
    }),
  );
}

export const hoursCsv = (from, to, shift = 0) =>
  csv(
    range(to - from).flatMap((i) => rowsOf(from + i, shift)),
    HEADER,
  );

/** Writes the hours from `from` up to `to` as one file of the folder `in`. */
export const addHours = (space, from, to = from + 1, shift = 0) =>
  space.file(`in/${String(from).padStart(4, "0")}.csv`, hoursCsv(from, to, shift));

const COMPARED =
  "series_id, chunk_start, distance, outlier_score, points, mean, stddev, min, max, sax, CAST(attributes AS VARCHAR) AS labels";

/** Cluster ids follow a job's earlier runs, so each cluster is named by its first member instead. */
export const assignmentsSql = (job = "default") =>
  `SELECT ${COMPARED}, first_value(series_id) OVER (PARTITION BY cluster ORDER BY series_id, chunk_start) AS first_member
   FROM latest_assignments WHERE job = '${job}' ORDER BY series_id, chunk_start`;

/** The assignments of one run without a history, in a store of its own. */
export async function oneRun(inputs, settings) {
  const space = workspace();
  await space.run(inputs, settings);
  return space.query(assignmentsSql());
}
