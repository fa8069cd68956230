import * as z from "zod";
import { decimal, numberFromText, optional, preset, text, whole } from "./kinds.ts";

const MAX_K = 1000;

/** The least and greatest k that the setting allows. */
export function rangeOfK(k: number | string): readonly [number, number] {
  const [, low, high = low] = /^(\d+)(?:\.\.(\d+))?$/.exec(String(k)) ?? [];
  return [Number(low), Number(high)];
}

export const clusterCount = {
  schema: z.union([z.number(), z.string()]).refine((k) => {
    const [low, high] = rangeOfK(k);
    return low >= 1 && low <= high && high <= MAX_K;
  }),
  argument: "N|A..B",
  expects: `a whole number from 1 to ${MAX_K}, such as 8, or a rising range, such as 2..12`,
  fromText: numberFromText,
};

/** Settings of a fit that the engine reads too: it draws the samples, and bounds the rounds. */
export const fitting = {
  by: optional(
    text("metric|none|COLUMN", "metric, none or a column's name"),
    "Clusters each group apart, with its own k. If not given, by metric where k is a range and the metrics have several series each.",
  ),
  seed: preset(whole(0, 2 ** 31 - 1), 1, "Fixes every random choice."),
  maxRounds: preset(whole(1, 1000), 20, "The most k-means rounds over all the data, after the fit on the sample."),
  holdout: optional(decimal(0, 0.9), "Keeps this share of the series out of the fit, and reports their cost apart."),
};
