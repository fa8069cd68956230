import { each, type Step } from "../stage.ts";
import { lazy } from "../task.ts";

/** From the planned files to each shard's chunks: how every task on series begins. */
export const READING: readonly Step[] = [
  each("splits", "ingest", "Read the files", lazy(() => import("./ingest.ts"))("ingest")),
  each("shards", "assemble", "Assemble the series", lazy(() => import("./assemble.ts"))("assemble")),
];
