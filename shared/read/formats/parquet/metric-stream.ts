import { sqlName } from "../../../sql/text.ts";
import type { Schema } from "./reader.ts";

/**
 * Firehose can convert Metric Streams' JSON records to Parquet. For such a file, this gives the SQL that turns each row
 * back into its record, so that both forms are read by the same code.
 */
export function metricStreamRecord(schema: Schema): string | undefined {
  const types = new Map(schema.map(([name, type]) => [name.toLowerCase(), String(type)]));
  const value = types.get("value") ?? "";
  const isSummary =
    value.startsWith("STRUCT(") && ["sum", "count"].every((name) => RegExp(`"${name}" `, "i").test(value));
  if (!isSummary || !["metric_name", "namespace", "timestamp"].every((name) => types.has(name))) return undefined;
  const texts = ["account_id", "region", "namespace", "metric_name", "unit"].filter((name) => types.has(name));
  const dimensions = types.get("dimensions");
  const fields = [
    ...texts.map((name) => `${name}: ${sqlName(name)}::VARCHAR`),
    ...(dimensions ? [`dimensions: ${dimensions === "VARCHAR" ? "json(dimensions)" : "dimensions"}`] : []),
    `"timestamp": ${types.get("timestamp")?.startsWith("TIMESTAMP") ? 'epoch_ms("timestamp")' : '"timestamp"'}`,
    `"value": {"sum": "value"."sum"::DOUBLE, "count": "value"."count"::DOUBLE}`,
  ];
  return `to_json({${fields.join(", ")}})::VARCHAR`;
}
