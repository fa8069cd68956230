import * as z from "zod";
import { parseDuration, SECOND } from "../core/duration.ts";
import { InputError } from "../core/errors.ts";
import { duration } from "../core/settings/kinds.ts";
import { flagOf, shortened } from "../core/wording.ts";

/** How far back to pull, and how finely. Lengths are written as `5m`, `3h` or `14d`. */
export interface RangeSettings {
  /** How far back to pull. */
  readonly last: string;
  /** The time between points. If not given, that of earlier pulls, or 5m, or the finest that reaches back far enough. */
  readonly step?: string;
  /** How late a point may arrive at the source and still be picked up. If not given, 3h or three steps. */
  readonly late?: string;
}

/** Every series of some CloudWatch metrics. */
export interface CloudWatchMetrics {
  /** Such as `AWS/EC2`. */
  readonly namespace: string;
  /** Such as `["CPUUtilization"]`. */
  readonly metrics: readonly string[];
  /** Keeps the series that have these dimensions, each as `Name` or `Name=Value`. */
  readonly dimensions?: readonly string[];
  /** `Average` if not given. Also `Sum`, `Minimum`, `Maximum`, `SampleCount`, or an extended statistic such as `p99`. */
  readonly stat?: string;
}

export type CloudWatchSettings = CloudWatchMetrics & RangeSettings;

const STATISTIC = /^(Average|Sum|Minimum|Maximum|SampleCount|IQM|(p|tm|wm|tc|ts)[\d.]+|(TM|WM|TC|TS|PR)\(.+\))$/i;
const BASIC_STATISTICS = ["Average", "Sum", "Minimum", "Maximum", "SampleCount"];

const range = {
  last: duration.schema.describe("how far back to pull, such as 14d"),
  step: duration.schema
    .refine((text) => parseDuration(text) % SECOND === 0)
    .optional()
    .describe("a whole number of seconds, minutes, hours or days, such as 5m"),
  late: z
    .string()
    .refine((text) => parseDuration(text) >= 0)
    .optional()
    .describe("a length of time such as 3h"),
};

const cloudWatch = z.strictObject({
  namespace: z.string().min(1).describe("a namespace such as AWS/EC2"),
  metrics: z.array(z.string().min(1)).min(1).describe("one or more metrics' names, such as CPUUtilization"),
  dimensions: z
    .array(z.string().regex(/^[^=]+(=.+)?$/))
    .max(10)
    .optional()
    .describe("up to 10 of NAME or NAME=VALUE, such as InstanceId"),
  stat: z
    .string()
    .regex(STATISTIC)
    .transform((stat) => BASIC_STATISTICS.find((name) => name.toLowerCase() === stat.toLowerCase()) ?? stat)
    .optional()
    .describe(`${BASIC_STATISTICS.join(", ")}, or an extended statistic such as p99`),
  ...range,
});

const prometheus = z.strictObject({
  url: z.string().describe("the server's address, such as http://localhost:9090"),
  queries: z.array(z.string().trim().min(1)).min(1).describe("a PromQL expression, such as node_load1"),
  ...range,
});

/** What a message calls a setting. */
type Naming = (setting: string) => string;

const SINGULAR: Readonly<Record<string, string>> = { metrics: "metric", dimensions: "dimension", queries: "query" };
const asFlag: Naming = (setting) => flagOf(SINGULAR[setting] ?? setting);

function check<Shape extends Record<string, z.ZodType>>(
  schema: z.ZodObject<Shape, z.core.$strict>,
  given: object,
  nameOf: Naming,
): z.output<typeof schema> {
  const result = schema.safeParse(given);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  if (issue.code === "unrecognized_keys") {
    const known = Object.keys(schema.shape).map(nameOf).join(", ");
    throw new InputError(`${nameOf(issue.keys[0])} is not a setting of this source. It takes ${known}.`);
  }
  const setting = String(issue.path[0]);
  const value: unknown = Reflect.get(given, setting);
  const fault = value === undefined ? "is missing" : `cannot be ${shortened(JSON.stringify(value), 80)}`;
  throw new InputError(`${nameOf(setting)} ${fault}: give ${schema.shape[setting].description}.`);
}

export const checkCloudWatchSettings = (given: object, nameOf = asFlag): CloudWatchSettings =>
  check(cloudWatch, given, nameOf);

export const checkPrometheusSettings = (given: object): z.output<typeof prometheus> => check(prometheus, given, asFlag);
