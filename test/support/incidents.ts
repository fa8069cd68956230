import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { csv, HOUR, range, START } from "./fleets.ts";

export const hostName = (host) => `host-${String(host).padStart(2, "0")}`;

/** About 20 at night, 60 at 13:00 on weekdays and 26 then at weekends. Hour 0 is a Monday's midnight. */
export function officeLoad(hour) {
  const height = Math.floor(hour / 24) % 7 >= 5 ? 6 : 40;
  return 20 + height * Math.exp(-(((hour % 24) - 13) ** 2) / 12);
}

/**
 * A generated long CSV with 3% noise, of the hours from `from` up to `to`. A point's noise does not depend on the span.
 * `edit(host, hour, value)` may give another value, or null for no point.
 */
export function fleetCsv({
  hosts = 16,
  from = 0,
  to = 21 * 24,
  perHour = 1,
  load = officeLoad,
  edit = () => {},
  rackOf,
  start = START,
}) {
  const rows = range(hosts).flatMap((host) => {
    const random = seededRandom(host, "noise");
    return range(to * perHour).flatMap((i) => {
      const hour = i / perHour;
      const usual = load(hour, host) * (1 + 0.03 * gaussian(random));
      const edited = edit(host, hour, usual);
      if (hour < from || edited === null) return [];
      const time = new Date(start + Math.round(hour * HOUR)).toISOString();
      return `${hostName(host)},${time},${(edited ?? usual).toFixed(3)}${rackOf ? `,${rackOf(host)}` : ""}`;
    });
  });
  return csv(rows, `host,time,cpu${rackOf ? ",rack" : ""}`);
}

export const during = (hour, from, length) => hour >= from && hour < from + length;

/** The newest run's anomalies, highest score first, with their times in hours from the start. */
export function anomaliesOf(space, runId) {
  const hours = (column) => `(epoch_ms(${column}) - ${START}) / ${HOUR}`;
  return space.query(
    `SELECT series_id AS id, kind, ${hours("start_time")} AS start, ${hours("end_time")} AS end, observed, expected, score, incident
     FROM anomalies WHERE run_id = ${runId ? `'${runId}'` : "(SELECT max(run_id) FROM runs)"} ORDER BY score DESC, id, start`,
  );
}
