import { InputError } from "../../../core/errors.ts";
import { quoted } from "../../../core/wording.ts";
import { fileStem } from "../../table/names.ts";
import { headText, type Part, type Source } from "../../text/source.ts";
import { cutLines } from "../cut.ts";
import { broken, type Entries, parsed } from "../entries.ts";
import type { Dialect, Format } from "../format.ts";
import { type Excerpt, readLines } from "../lines.ts";
import { templated } from "../templates/index.ts";
import type { LineParser } from "../templates/template.ts";
import { metricData, metricStatistics, metricStream } from "./cloudwatch.ts";
import { datadog } from "./datadog.ts";
import { graphite } from "./graphite.ts";
import { influxQuery } from "./influx.ts";
import { prometheus } from "./prometheus.ts";
import { readRecord } from "./records.ts";
import { scanItems } from "./scanner.ts";
import { isObject, parseJson, type Shape } from "./value.ts";

export const METRIC_STREAM = "cloudwatch-metric-stream";

const SHAPES: Readonly<Record<string, Shape | undefined>> = {
  prometheus,
  graphite,
  "cloudwatch-metric-data": metricData,
  "cloudwatch-metric-statistics": metricStatistics,
  [METRIC_STREAM]: metricStream,
  "influxdb-1": influxQuery,
  datadog,
};

/** Where the records are: on a line each, one after another, in InfluxDB's lists of series, or in the list that `path` leads to. */
type Framing = { readonly take: "lines" | "values" | "series" } | { readonly take: "elements"; readonly path: string };

interface JsonDialect extends Dialect {
  readonly framing: Framing;
  readonly kind: string;
}

async function findFraming(source: Source): Promise<Framing> {
  const head = headText(source)
    .replace(/```\s*$/, "")
    .trim();
  const lines = head.split(/[\r\n]\s*/, 6).map((line) => line.trimEnd());
  const whole = lines.filter((line) => /^\{.*\}$/s.test(line)).length;
  if (head.startsWith("{") && whole > 1 && !lines[0].endsWith("[")) return { take: "lines" };
  if (/^\{\s*"results"\s*:\s*\[\s*\{\s*"statement_id"/.test(head)) return { take: "series" };
  // The label of these points lies outside their list.
  if (head.startsWith("{") && (/\}\s*\{\s*"/.test(head) || /"Datapoints"\s*:/.test(head))) return { take: "values" };

  const sizes = new Map<string, number>();
  let characters = 0;
  for await (const items of scanItems(source, "elements")) {
    for (const { path, text } of items) {
      sizes.set(path, (sizes.get(path) ?? 0) + text.length);
      characters += text.length;
    }
    if (characters > 1 << 20) break;
  }
  const [largest] = [...sizes].sort(([, a], [, b]) => b - a);
  if (largest) return { take: "elements", path: largest[0] };
  return { take: head.startsWith("{") && whole === 1 && lines.length <= 2 ? "lines" : "values" };
}

async function* excerpts(source: Source, framing: Framing, part?: Part): AsyncIterable<readonly Excerpt[]> {
  if (framing.take === "lines") return yield* readLines(source, part);
  for await (const items of scanItems(source, framing.take)) {
    const path = framing.take === "elements" ? framing.path : "";
    const other = items.find((item) => item.path !== path);
    if (other) {
      const about = `Only the list ${quoted(path)} was read, and there are others. To read one, give it a file of its own.`;
      source.remarks.add(about, `${source.file.name}, line ${other.line}, ${quoted(other.path)}`);
    }
    yield other ? items.filter((item) => item.path === path) : items;
  }
}

/** Parses texts that are each one JSON value, as plain records unless they have a shape. */
function recordParser(source: Source, shape?: Shape): LineParser["parse"] {
  const stem = fileStem(source.file.name);
  return (excerpt) => {
    const value = parseJson(source, excerpt);
    if (typeof value !== "object" || value === null) return [broken("the record is not JSON")];
    if (!shape) return [readRecord(value)];
    return (isObject(value) ? shape(value, stem) : undefined) ?? [broken("the record is not like the others")];
  };
}

export const plainLines = (source: Source): LineParser => ({ syntax: "json", parse: recordParser(source) });

export const metricStreamLines = (source: Source): LineParser => ({
  syntax: "json-numbers",
  parse: recordParser(source, metricStream),
});

/** Templates are for the kinds that have a line for each point. The others have many in a record, and gain nothing. */
function entries(source: Source, framing: Framing, shape: Shape | undefined, part?: Part): Entries {
  if (framing.take === "lines" && !shape) return templated(source, plainLines(source), part);
  if (framing.take === "lines" && shape === metricStream) return templated(source, metricStreamLines(source), part);
  return parsed(source, excerpts(source, framing, part), recordParser(source, shape));
}

/** The columns of a whole reply, which are gathered quickly from each series with only its first point. */
function allColumns(source: Source, framing: Framing, shape: Shape): Promise<string[]> {
  const parse = recordParser(source, shape);
  return parsed(source, excerpts(source, framing), ({ text, line }) =>
    parse({ line, text: text.replace(/("\s*:\s*\[\s*\[[^[\]]*\])[^{}:]*\]\s*\]/, "$1]") }),
  ).columns(Number.POSITIVE_INFINITY);
}

/** Gives its name in `SHAPES`. */
async function findShape(source: Source, framing: Framing): Promise<string | undefined> {
  let first: Excerpt | undefined;
  for await (const some of excerpts(source, framing)) {
    first ??= some[0];
    for (const excerpt of some) {
      const value = parseJson(source, excerpt);
      if (value === undefined) continue;
      if (isObject(value) && value.status === "error" && typeof value.error === "string" && "errorType" in value) {
        throw new InputError(`${source.file.name} holds an error, ${quoted(value.error)}. Mend the query.`);
      }
      return Object.keys(SHAPES).find((name) => isObject(value) && SHAPES[name]?.(value, ""));
    }
  }
  if (!first) return undefined;
  throw new InputError(
    `${source.file.name}, line ${first.line}: ${quoted(first.text)} is not JSON. Check its quotes and commas.`,
  );
}

/** JSON and JSON Lines, as plain records or in the shape of a monitoring system. */
export const json: Format<JsonDialect> = {
  name: "json",
  recognises: (source) => /^\s*(\{\s*["'}]|\[\s*[[{\]])/.test(headText(source, 1024)),

  async describe(source) {
    const framing = await findFraming(source);
    const kind = (await findShape(source, framing)) ?? (framing.take === "lines" ? "jsonl" : "json");
    const shape = SHAPES[kind];
    const isReply = shape && framing.take === "elements";
    return {
      framing,
      kind,
      columns: await (isReply ? allColumns(source, framing, shape) : entries(source, framing, shape).columns()),
      sharesLines: framing.take !== "lines",
      isLabelled: shape !== undefined,
      traits: framing.take === "elements" && framing.path !== "" ? [`records under ${quoted(framing.path)}`] : [],
    };
  },

  batches: (source, { framing, kind, columns }, part) => entries(source, framing, SHAPES[kind], part).batches(columns),
  cut: async (source, { framing }, bytes) => (framing.take === "lines" ? cutLines(source, bytes) : undefined),
};
