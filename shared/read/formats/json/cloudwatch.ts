import type { Cell } from "../../cells/cell-batch.ts";
import { LABELLED, measured } from "../measurement.ts";
import { isSlot, type SlotOf, type Template } from "../templates/template.ts";
import { cellOf, fieldsOf, isList, isObject, type Json, type JsonObject, type Shape } from "./value.ts";

export const metricData: Shape = {
  name: "cloudwatch-metric-data",
  read({ MetricDataResults: results, Id: id, Label: label, Timestamps: times, Values: values }, stem) {
    if (isList(results)) return results.filter(isObject).flatMap((result) => metricData.read(result, stem) ?? []);
    if (!isList(times) || !isList(values) || (id ?? label) === undefined) return undefined;
    // Neither is enough alone: a search gives all its series one id, and two queries may have one label.
    return [
      measured({
        metric: String(cellOf(label) ?? ""),
        labels: [["Id", cellOf(id)]],
        points: times.map((time, i) => [cellOf(time), cellOf(values[i])]),
      }),
    ];
  },
};

function statisticsOf({ Timestamp, Unit, ExtendedStatistics, ...statistics }: JsonObject): Map<string, Cell> {
  return new Map([...fieldsOf(statistics), ...fieldsOf(ExtendedStatistics)]);
}

/** The reply does not say whose metric it is, so the file's name must. */
export const metricStatistics: Shape = {
  name: "cloudwatch-metric-statistics",
  read({ Label: label, Datapoints: datapoints }, stem) {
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
  },
};

/** A record sums up a minute; its value is that minute's mean. */
export const metricStream: Shape = {
  name: "cloudwatch-metric-stream",
  read({ account_id, region, namespace, metric_name, dimensions, timestamp, value, unit }) {
    if (typeof metric_name !== "string" || namespace === undefined || !isObject(value)) return undefined;
    return [
      measured({
        metric: metric_name,
        labels: [...fieldsOf({ account_id, region, namespace }), ...fieldsOf(dimensions)],
        extras: fieldsOf({ unit }),
        points: [[cellOf(timestamp), Number(cellOf(value.sum) ?? Number.NaN) / Number(cellOf(value.count))]],
      }),
    ];
  },
};

/** Makes a record's value the quotient of its sum and count. Nothing, unless those and the time are all that vary. */
export function withMeanSlot([row]: Template, record: Json, slotOf: SlotOf): Template | undefined {
  const value = isObject(record) && isObject(record.value) ? record.value : {};
  const [sum, count] = [slotOf(value.sum), slotOf(value.count)];
  if (!sum || !count || row.fields.some(([name, blank]) => isSlot(blank) && name !== LABELLED.time)) return undefined;
  const mean = { ...sum, divisor: count.index };
  return [{ ...row, fields: row.fields.map(([name, blank]) => [name, name === LABELLED.value ? mean : blank]) }];
}
