import { group } from "d3-array";
import { measured } from "../measurement.ts";
import { cellOf, fieldsOf, isList, isObject, type Json, type Shape } from "./value.ts";

/** InfluxQL names a column after the function that made it, which does not say what was measured. */
const FUNCTION_NAME =
  /^(mean|median|mode|sum|count|min|max|first|last|percentile|spread|stddev|value|.*derivative|.*difference)(_\d+)?$/;

const isValue = (cell: Json): boolean => typeof cell === "number" || typeof cell === "boolean";

/** The reply of InfluxDB 1's `/query`, one of its results, or one of their series. Columns of text are tags. */
export const influxQuery: Shape = (
  { results, series, statement_id: statement, name, tags, columns, values = [] },
  stem,
) => {
  const parts = results ?? series;
  if (isList(parts)) {
    const found = parts.filter(isObject).map((part) => influxQuery(part, stem));
    return found.some(Boolean) ? found.flatMap((contents) => contents ?? []) : undefined;
  }
  // A statement that found nothing.
  if (typeof statement === "number") return [];
  if ((typeof name !== "string" && !isObject(tags)) || !isList(columns) || columns[0] !== "time") return undefined;
  if (!isList(values) || !values.every(isList)) return undefined;

  const others = columns.map((column, i) => ({ column: String(column), i })).slice(1);
  const tagColumns = others.filter(({ i }) => values.some((row) => typeof row[i] === "string"));
  const fields = others.filter(({ i }) => values.some((row) => isValue(row[i])));
  const groups = group(values, (row) => JSON.stringify(tagColumns.map(({ i }) => row[i])));
  return [...groups.values()].flatMap((rows) => {
    const own = tagColumns.map(({ column, i }) => [column, cellOf(rows[0][i])] as const);
    return fields.map(({ column, i }) =>
      measured({
        metric: FUNCTION_NAME.test(column) ? `${cellOf(name) ?? ""} ${column}`.trim() : column,
        labels: [["_measurement", cellOf(name)], ...fieldsOf(tags), ...own],
        points: rows.map((row) => [cellOf(row[0]), typeof row[i] === "boolean" ? Number(row[i]) : cellOf(row[i])]),
      }),
    );
  });
};
