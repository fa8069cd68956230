import type { Settings } from "../../core/settings/index.ts";
import { choice, optional, preset, whole } from "../../core/settings/kinds.ts";

export const relating = {
  compare: preset(
    choice(["residuals", "values"]),
    "residuals",
    "What is correlated: what is left of series with times after their trend and rhythm, or the values as they are.",
  ),
  top: preset(whole(1, 1000), 10, "Partners to keep for each series."),
  maxLag: optional(
    whole(0, 100_000),
    "The longest lead to look for, in steps; at most half the grid. If not given, 24, or a fifth of a shorter grid.",
  ),
  minOverlap: optional(
    whole(3, 1_000_000),
    "The fewest steps that a pair must have in common. If not given, 10, or all of a shorter grid.",
  ),
};

export type CorrelateSettings = Settings<typeof relating>;
