import { assemble } from "../assemble.ts";
import { ingest } from "../ingest.ts";
import { each, once, type Workflow } from "../stage.ts";
import { level, planLevelling } from "./level.ts";
import { publishLevels } from "./publish.ts";

export const levelling: Workflow = {
  plan: planLevelling,
  steps: [
    each("splits", "ingest", "Read the files", ingest),
    each("shards", "assemble", "Assemble the series", assemble),
    each("shards", "level", "Find the levels", level),
    once("publish-levels", "Publish the levels", publishLevels),
  ],
};
