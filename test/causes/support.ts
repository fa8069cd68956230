import { MINUTE } from "../../shared/core/duration.ts";
import { isoTime } from "../../shared/core/zone.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { range, START } from "../support/fleets.ts";

/** Steps of five minutes, of which this is the one at 14:00 on the third day. */
export const MOMENT = 2 * 288 + 168;
export const timeOf = (t) => isoTime(START + (MOMENT + t) * 5 * MINUTE);
export const AT = timeOf(0);

/** Each series is its labels and a function of the steps since the moment, which may give NaN. */
export function fleetCsv(columns, series, after = 12) {
  const random = seededRandom(1, "causes");
  const rows = series.flatMap(([labels, valueAt]) =>
    range(MOMENT + after).flatMap((i) => {
      const value = valueAt(i - MOMENT) * (1 + 0.02 * gaussian(random));
      return Number.isNaN(value) ? [] : `${timeOf(i - MOMENT)},${labels},${value.toPrecision(5)}`;
    }),
  );
  return `time,${columns},value\n${rows.join("\n")}\n`;
}

export const stepped = (before, after, at) => (t) => (t < at ? before : after);

/** The database locks up at the moment, and each service above it follows a step later. Search is spared. */
export const OUTAGE = fleetCsv("service,metric", [
  ["pg-0,locks", stepped(9, 160, 0)],
  ["pg-0,connections", stepped(60, 180, 0)],
  ...["payments", "checkout", "frontend", "search"].flatMap((service, i) => [
    [`${service},latency_ms`, stepped(100, service === "search" ? 100 : 1200 - 300 * i, i + 1)],
    [`${service},connections`, () => 20],
  ]),
]);

export const CALLS = "caller,callee\nfrontend,checkout\nfrontend,search\ncheckout,payments\npayments,pg-0\n";
