import { aligned } from "./aligned.ts";
import { delimited } from "./delimited.ts";
import { exposition } from "./exposition.ts";
import type { Format } from "./format.ts";
import { influxAnnotated } from "./influx-annotated.ts";
import { influxLines } from "./influx-lines.ts";
import { json } from "./json/index.ts";
import { logLines } from "./log-lines.ts";
import { monitor } from "./monitor.ts";
import { nmon } from "./nmon.ts";
import { parquet } from "./parquet/index.ts";
import { pulled } from "./pulled.ts";
import { xlsx } from "./xlsx/index.ts";

/** The first that recognises a file reads it, so the least particular comes last. */
export const FORMATS: readonly Format[] = [
  parquet,
  xlsx,
  json,
  pulled,
  influxAnnotated,
  exposition,
  nmon,
  monitor,
  logLines,
  influxLines,
  aligned,
  delimited,
];
