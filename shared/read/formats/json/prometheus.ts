import { measured } from "../measurement.ts";
import { cellOf, fieldsOf, isList, isObject, pointOf, type Shape } from "./value.ts";

/** The replies of query_range and query, their `result` alone, and VictoriaMetrics' export. */
export const prometheus: Shape = (value, stem) => {
  const { result } = isObject(value.data) ? value.data : value;
  if (isList(result) && result.some((series) => isObject(series) && isObject(series.metric)))
    return result.filter(isObject).flatMap((series) => prometheus(series, stem) ?? []);
  const { metric, timestamps, values = [value.value] } = value;
  if (!isObject(metric) || !isList(values)) return undefined;
  const pairs = isList(timestamps) ? timestamps.map((time, i) => [time, values[i]]) : values;
  if (!pairs.every(isList)) return undefined;
  const { __name__: name, ...labels } = metric;
  const title = String(cellOf(name) ?? (Object.keys(labels).length > 0 ? "" : "{}"));
  return [measured({ metric: title, labels: fieldsOf(labels), points: pairs.map(pointOf) })];
};
