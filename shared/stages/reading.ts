import { assemble } from "./assemble.ts";
import { ingest } from "./ingest.ts";
import { each, type Step } from "./stage.ts";

/** From the planned files to each shard's chunks: how every task on series begins. */
export const READING: readonly Step[] = [
  each("splits", "ingest", "Read the files", ingest),
  each("shards", "assemble", "Assemble the series", assemble),
];
