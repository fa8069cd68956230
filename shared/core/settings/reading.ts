import * as z from "zod";
import { isZone } from "../zone.ts";
import { choice, column, columns, decimal, expression, optional, preset, text, whole } from "./kinds.ts";

const derivations = {
  schema: z.array(z.string().regex(/^[^=]+=./s)),
  argument: "NAME=SQL",
  expects: "a name, = and an SQL expression, such as used=total-free",
  repeats: true,
};

const missingValues = {
  schema: z.union([z.string().min(1), z.number(), z.array(z.union([z.string().min(1), z.number()])).min(1)]),
  argument: "A,B",
  expects: 'values such as -9999,ERR in a flag or [-9999, "ERR"] in a config, or none',
};

const patterns = {
  schema: z.array(z.string().min(1)).min(1),
  argument: "GLOB",
  expects: 'patterns, as *.csv in a flag or ["*.csv"] in a config',
  repeats: true,
};

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** How many of each make a second. */
export const EPOCH_UNITS: ReadonlyMap<string, number> = new Map(Object.entries({ s: 1, ms: 1e3, us: 1e6, ns: 1e9 }));

/** 202203 as the third week or month of 2022, and numbers that only count steps. */
export const NUMBERED_TIMES = ["yearweek", "yearmonth", "steps"] as const;
export type NumberedTime = (typeof NUMBERED_TIMES)[number];

const TIME_FORMATS = [...DATE_ORDERS, ...EPOCH_UNITS.keys(), "serial", "year", ...NUMBERED_TIMES];

/** The order of day and month that a `--time-format` states, as `dmy`, `%d/%m/%Y` and `DD/MM/YYYY` all do. */
export function dateOrderOf(format: string): DateOrder | undefined {
  const spelledOut = format.replace("%F", "%Y%m%d").replace("%D", "%m%d%y");
  const fields = spelledOut.match(format.includes("%") ? /(?<=%-?)[debBmyY]/g : /[dmy]/gi) ?? [];
  const letters = fields.join("").toLowerCase().replaceAll("e", "d").replaceAll("b", "m");
  return DATE_ORDERS.find((order) => letters.replace(/(.)\1+/g, "$1").startsWith(order));
}

const timeFormat = text(
  "FORMAT",
  `one of ${TIME_FORMATS.join(", ")}, or a pattern such as "%d/%m/%Y %H:%M"`,
  (format) =>
    TIME_FORMATS.includes(format) ||
    (format.includes("%") ? /^([^%]|%-?[YymdejbBaAHIMSfpzZFTD%])+$/.test(format) : dateOrderOf(format) !== undefined),
);

/** An encoding's standard name, from any of its usual ones. */
export function encodingNamed(label: string): string | undefined {
  const standard = label
    .toLowerCase()
    .replace(/^(utf-?8)[-_]?(sig|bom)$/, "$1")
    .replace(/^utf_?(8|16)[-_]?/, "utf-$1")
    .replace(/^latin[-_]/, "latin");
  const windows = { cp932: "shift_jis", cp936: "gbk", cp949: "euc-kr", cp950: "big5", cp874: "windows-874" };
  try {
    return new TextDecoder(new Map(Object.entries(windows)).get(standard) ?? standard).encoding;
  } catch {
    return undefined;
  }
}

const encoding = text(
  "NAME",
  "an encoding's name, such as windows-1251, shift_jis or gbk",
  (label) => encodingNamed(label) !== undefined,
);

export const reading = {
  include: optional(
    patterns,
    "Reads only the files that match, by their path below the input's folder. May be repeated.",
  ),
  exclude: optional(patterns, "Passes over the files and folders that match. May be repeated."),
  layout: optional(
    choice(["long", "rows", "columns", "table"]),
    "One point a row, one series a row, one series a column, or plain records with no time. Worked out if not given.",
  ),
  id: optional(
    columns,
    "The columns that name a series. Worked out if not given; with none, the file's name is used, and file adds it to others.",
  ),
  time: optional(column, "The column of times, or several such as date,clock. Worked out if not given."),
  value: optional(
    columns,
    "The columns of values; * matches any text, and !name leaves one out. Worked out if not given.",
  ),
  eachRow: optional(
    choice(["sample", "event"]),
    "Whether a row is a sample of something that goes on, or an event such as a request, a sale or a charge. Events are counted, summed or averaged by step. Worked out if not given.",
  ),
  timezone: preset(
    text("ZONE", "a time zone's name, such as Europe/Paris or UTC", isZone),
    "UTC",
    "The zone of times that state none, and of chunk boundaries.",
  ),
  timeFormat: optional(
    timeFormat,
    "How times are written, where a file leaves it open: dmy, mdy or ymd; s, ms, us or ns since 1970; serial; year; yearweek or yearmonth, as 202203; steps, for numbers that only count; or a strftime pattern.",
  ),
  decimal: optional(
    text("C", "a point or a comma", (mark) => mark === "." || mark === ","),
    "The decimal mark, where a file leaves it open: . or ,",
  ),
  encoding: optional(encoding, "The code page of text that is not UTF-8, UTF-16 or Windows-1252."),
  header: optional(whole(0, 10_000), "The line that names the columns, or 0 if none does. Worked out if not given."),
  sheet: optional(text("NAME", "a sheet's name or number"), "The sheet of a workbook. Worked out if not given."),
  missing: optional(
    missingValues,
    'Values that mean "no reading", or none. If not given, codes such as -9999 that lie far outside a metric\'s other values.',
  ),
  maxRejects: optional(
    decimal(0, 1),
    "The share of a file's values that may be unreadable before the run stops. If not given, 0.05, or a few in a small file.",
  ),
  join: optional(text("FILE", "a file's path"), "A table whose columns are added to the rows that match it."),
  on: optional(columns, "The columns that --join matches, as name or as name=its_name_in_the_table."),
  derive: optional(
    derivations,
    "Adds a column computed from each row, or a metric computed from others of one entity. May be repeated.",
  ),
  where: optional(expression, "Keeps the rows for which this is true."),
};
