import { each, loop, once, type Step } from "../stage.ts";
import { lazy } from "../task.ts";

const ingest = lazy(() => import("./ingest.ts"))("ingest");
const parse = lazy(() => import("../history/parse.ts"))("parse");
const keep = lazy(() => import("../history/keep.ts"))("keep");
const settle = lazy(() => import("../history/settle.ts"))("settle");
const assembling = lazy(() => import("./assemble.ts"));

/** From the planned files to each shard's chunks: how every task on series begins. */
export const READING: readonly Step[] = [
  each("splits", "ingest", "Read the files", (state, split, stores) =>
    (state.hasHistory ? parse : ingest)(state, split, stores),
  ),
  once("keep", "Add to the history", async (state, stores) => (state.hasHistory ? keep(state, stores) : state)),
  // It goes round a second time only for a shard that took its values otherwise than all shards together do, or
  // if a history's span was not where it seemed. Workloads and histograms take up to two rounds more.
  {
    ...loop(
      each("shards", "assemble", "Assemble the series", assembling("assemble")),
      once("interpret", "Agree on what the values mean", (state, stores) =>
        (state.hasHistory ? settle : assembling("interpret"))(state, stores),
      ),
    ),
    seldomRepeats: true,
  },
];
