import { each, loop, once, type Step } from "../stage.ts";
import { lazy } from "../task.ts";

const assembling = lazy(() => import("./assemble.ts"));

/** From the planned files to each shard's chunks: how every task on series begins. */
export const READING: readonly Step[] = [
  each("splits", "ingest", "Read the files", lazy(() => import("./ingest.ts"))("ingest")),
  // It goes round a second time only for a shard that took its values otherwise than all shards together do.
  {
    ...loop(
      each("shards", "assemble", "Assemble the series", assembling("assemble")),
      once("interpret", "Agree on what the values mean", assembling("interpret")),
    ),
    seldomRepeats: true,
  },
];
