import { assemble } from "../assemble.ts";
import { ingest } from "../ingest.ts";
import { each, once, type Workflow } from "../stage.ts";
import { align, fixClock, planCorrelating } from "./align.ts";
import { pair } from "./pair.ts";
import { publishPairs } from "./publish.ts";

export const correlating: Workflow = {
  plan: planCorrelating,
  steps: [
    each("splits", "ingest", "Read the files", ingest),
    each("shards", "assemble", "Assemble the series", assemble),
    once("fix-clock", "Fix the shared clock", fixClock),
    each("shards", "align", "Align the series", align),
    each("shards", "pair", "Find the partners", pair),
    once("publish-pairs", "Publish the correlations", publishPairs),
  ],
};
