import { READING } from "../reading.ts";
import { each, once, type Workflow } from "../stage.ts";
import { level, planLevelling } from "./level.ts";
import { publishLevels } from "./publish.ts";

export const levelling: Workflow = {
  plan: planLevelling,
  steps: [
    ...READING,
    each("shards", "level", "Find the levels", level),
    once("publish-levels", "Publish the levels", publishLevels),
  ],
};
