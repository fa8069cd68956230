import type { Cell } from "../../cells/cell-batch.ts";
import { measured } from "../measurement.ts";
import { quotient } from "../templates/template.ts";
import { cellOf, fieldsOf, isList, isObject, type JsonObject, type Shape } from "./value.ts";

export const metricData: Shape = (
  { MetricDataResults: results, Id: id, Label: label, Timestamps: times, Values: values },
  stem,
) => {
  if (isList(results)) return results.filter(isObject).flatMap((result) => metricData(result, stem) ?? []);
  if (!isList(times) || !isList(values) || (id ?? label) === undefined) return undefined;
  const points = times.map((time, i) => [cellOf(time), cellOf(values[i])] as const);
  // Neither is enough alone: a search gives all its series one id, and two queries may have one label.
  return [measured({ metric: String(cellOf(label) ?? ""), labels: [["Id", cellOf(id)]], points })];
};

function statisticsOf({ Timestamp, Unit, ExtendedStatistics, ...statistics }: JsonObject): Map<string, Cell> {
  return new Map([...fieldsOf(statistics), ...fieldsOf(ExtendedStatistics)]);
}

/** The reply does not say whose metric it is, so the file's name must. */
export const metricStatistics: Shape = ({ Label: label, Datapoints: datapoints }, stem) => {
  if (!isList(datapoints) || !datapoints.every(isObject)) return undefined;
  const statistics = datapoints.map(statisticsOf);
  const names = [...(statistics[0]?.keys() ?? [])];
  const metric = String(cellOf(label) ?? "");
  return names.map((name) =>
    measured({
      metric: names.length > 1 || metric === "" ? `${metric} ${name}`.trim() : metric,
      labels: [["file", stem]],
      extras: [["Unit", cellOf(datapoints[0].Unit)]],
      points: datapoints.map(({ Timestamp }, i) => [cellOf(Timestamp), statistics[i].get(name)]),
    }),
  );
};

/** A record sums up a minute; its value is that minute's mean. */
export const metricStream: Shape = ({
  account_id,
  region,
  namespace,
  metric_name,
  dimensions,
  timestamp,
  value,
  unit,
}) => {
  if (!["string", "number"].includes(typeof metric_name) || namespace === undefined || !isObject(value))
    return undefined;
  const labels = [...fieldsOf({ account_id, region, namespace }), ...fieldsOf(dimensions)];
  const points = [[cellOf(timestamp), quotient(cellOf(value.sum), cellOf(value.count))]] as const;
  return [measured({ metric: cellOf(metric_name), labels, extras: fieldsOf({ unit }), points })];
};
