import { least } from "d3-array";
import { measureOf } from "../../../../core/units.ts";
import { unpack } from "../../../../math/packing.ts";
import { address } from "../../../../report/kit/addresses.ts";
import { chart } from "../../../../report/kit/blocks.ts";
import { type Chart, dot, type Mark, span } from "../../../../report/kit/chart.ts";
import type { Content } from "../../../../report/kit/html.ts";
import { type Anomaly, anomalies, curveOf, fleet, nameOf, type Series } from "./fleet.ts";

/** Its stretch, and dots at the figures that are quoted for it, where the curve comes nearest to the observed one. */
function marksOf(anomaly: Anomaly, xs: Float64Array, curves: Float64Array[], slack: number, href?: string): Mark[] {
  const { what, start, end, observed, expected } = anomaly;
  const stretch = span(start, end, { tone: "alert" });
  if (observed === null) return [{ ...stretch, tip: what, href }];
  const within = [...xs.keys()].filter((i) => xs[i] >= start - slack && xs[i] <= end + slack);
  const place = least(within, (i) => Math.min(...curves.map((values) => Math.abs(values[i] - observed))));
  const x = xs[place ?? -1] ?? start;
  // With a link it is one of many in a whole series, where the expected values would be clutter.
  const usual = expected === null || href ? [] : [dot(x, expected, { tone: "muted", weight: "thin", tip: what })];
  return [stretch, ...usual, dot(x, observed, { tone: "alert", tip: what, href })];
}

/** Against what was expected or, where the page lacks that, within the whole series. */
export function anomalyChart(anomaly: Anomaly): Content {
  if (!anomaly.curves) return seriesChart(anomaly.series, {}, anomaly);
  const [xs, seen, usual] = anomaly.curves.map(unpack);
  return chart({
    label: `${anomaly.name}, observed against expected`,
    x: { timezone: fleet.timezone },
    y: { unit: measureOf(anomaly.metric || anomaly.id, fleet.settings).unit },
    xs,
    lines: [
      { name: "Expected", values: usual, tone: "muted", weight: "dashed" },
      { name: "Observed", values: seen, tone: "ink", weight: "thin" },
    ],
    marks: marksOf(anomaly, xs, [seen], 0),
  });
}

/** All of a series, with `only` one of its anomalies, or with links to them all. */
export function seriesChart(series: Series, { x, marks = [], size }: Partial<Chart>, only?: Anomaly): Content {
  if (!series.outline) return false;
  const { xs, low, high, width } = curveOf(series.outline);
  const [, , , isThinned] = series.outline;
  const track = series.group?.track;
  const own = (only ? [only] : anomalies)
    .filter((one) => one.series === series && (!track || one.metric === track))
    .flatMap((one) => marksOf(one, xs, [low, high], width, only ? undefined : address({ incident: one.incident })));
  return chart({
    label: `All of ${nameOf(series)}`,
    x: { ...x, timezone: fleet.timezone, width },
    y: { unit: measureOf(track ?? (series.metric || series.id), fleet.settings).unit },
    xs,
    bands: [{ name: isThinned ? "Least and greatest" : "Value", low, high, tone: "ink", weight: "thin" }],
    marks: [...marks, ...own],
    size,
  });
}
