import { READING } from "../reading.ts";
import { each, once, type Workflow } from "../stage.ts";
import { align, fixClock, planCorrelating } from "./align.ts";
import { pair } from "./pair.ts";
import { publishPairs } from "./publish.ts";

export const correlating: Workflow = {
  plan: planCorrelating,
  steps: [
    ...READING,
    once("fix-clock", "Fix the shared clock", fixClock),
    each("shards", "align", "Align the series", align),
    each("shards", "pair", "Find the partners", pair),
    once("publish-pairs", "Publish the correlations", publishPairs),
  ],
};
