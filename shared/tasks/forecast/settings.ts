import * as z from "zod";
import type { Settings } from "../../core/settings/index.ts";
import { decimal, duration, numberFromText, optional, preset } from "../../core/settings/kinds.ts";

export const forecasting = {
  horizon: optional(
    duration,
    "How far ahead to forecast. If not given: a week, four weeks of days, or a year of longer steps, but no more than the past.",
  ),
  level: preset({ ...decimal(0.5, 0.999), argument: "P" }, 0.95, "The share of values that the band is to cover."),
  limit: optional(
    {
      schema: z.union([z.number(), z.string().min(1)]),
      argument: "X|COLUMN",
      expects: "a number, or the name of the column or metric that holds the capacity",
      fromText: numberFromText,
    },
    "The capacity. If not given, 100 for a percentage, and 0 for what counts down, such as free bytes.",
  ),
  headroom: preset(decimal(0, 10), 0.2, "What a suggested size adds to the peak, as a share of it."),
};

export type ForecastSettings = Settings<typeof forecasting>;
