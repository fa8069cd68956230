import { SCORE, SERIES } from "../../analysis/detection/parameters.ts";
import type { Settings } from "../../core/settings/index.ts";
import { choice, decimal, optional, preset, text } from "../../core/settings/kinds.ts";

export const DEFAULT_MIN_SCORE = SCORE.listed;

const atLeastZero = { ...decimal(0, Number.MAX_VALUE), expects: "a number, 0 or more" };

export const detecting = {
  detect: preset(choice(["auto", "none"]), "auto", "Finds anomalies and groups them into incidents, unless none."),
  minScore: preset(
    atLeastZero,
    DEFAULT_MIN_SCORE,
    `The least score that is listed. 0 lists weak candidates too, up to ${SERIES.mostCandidates} a series.`,
  ),
  minChange: optional(atLeastZero, "The least difference from the expected value that matters, in the data's units."),
  holidays: optional(
    text("REGION", "a region such as US or DE-NW, or none", (value) => /^([a-z]{2}(-\w+)?|none)$/i.test(value)),
    "Expects the public holidays of this region, such as US or DE-NW, to be quiet. The job remembers it, until none.",
  ),
};

/** In a prediction, `run` names the run of its model. */
export type DetectionSettings = Settings<typeof detecting> & { readonly run?: string };
