import { least } from "d3-array";
import { nameSeries } from "../../core/series-names.ts";
import { unpack } from "../../math/packing.ts";
import { address } from "../kit/addresses.ts";
import { chart } from "../kit/blocks.ts";
import { type Axis, dot, type Mark, span } from "../kit/chart.ts";
import type { Content } from "../kit/html.ts";
import { type Anomaly, curveOf, type Fleet, type Series } from "./fleet.ts";
import type { AnomalyData } from "./fleet-data.ts";

/** Its stretch, and dots at the figures that are quoted for it, where the curve comes nearest to the observed one. */
function marksOf(data: AnomalyData, xs: Float64Array, curves: Float64Array[], slack: number, href?: string): Mark[] {
  const [, , what, start, end, observed, expected] = data;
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
export function anomalyChart(fleet: Fleet, data: AnomalyData): Content {
  const [id, metric, , , , , , , curves] = data;
  const series = fleet.find(id);
  if (!curves) return series && seriesChart(fleet, series, [data]);
  const [xs, seen, usual] = curves.map(unpack);
  return chart({
    label: `${nameSeries(id, metric, fleet.data.idColumns)}, observed against expected`,
    x: { timezone: fleet.data.timezone },
    y: { unit: fleet.unitOf(metric || id) },
    xs,
    lines: [
      { name: "Expected", values: usual, tone: "muted", weight: "dashed" },
      { name: "Observed", values: seen, tone: "ink", weight: "thin" },
    ],
    marks: marksOf(data, xs, [seen], 0),
  });
}

/** All of a series, with some of its anomalies. */
export function seriesChart(
  fleet: Fleet,
  series: Series,
  anomalies: readonly (AnomalyData | Anomaly)[],
  { x, marks = [], size }: { x?: Axis; marks?: Mark[]; size?: "short" | "tall" } = {},
): Content {
  if (!series.outline) return false;
  const { xs, low, high } = curveOf(series.outline);
  const [, width, , isThinned] = series.outline;
  const metric = series.group?.track ?? series.metric;
  const own = anomalies.flatMap((one) => {
    const [data, href] = "data" in one ? [one.data, address({ incident: one.incident.id })] : [one];
    return series.group?.track && data[1] !== metric ? [] : marksOf(data, xs, [low, high], width, href);
  });
  return chart({
    label: `All of ${fleet.nameOf(series)}`,
    x: { ...x, timezone: fleet.data.timezone, width },
    y: { unit: fleet.unitOf(metric || series.id) },
    xs,
    bands: [{ name: isThinned ? "Least and greatest" : "Value", low, high, tone: "ink", weight: "thin" }],
    marks: [...marks, ...own],
    size,
  });
}
