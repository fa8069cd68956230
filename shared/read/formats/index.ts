import { delimited } from "./delimited.ts";
import type { Format } from "./format.ts";
import { parquet } from "./parquet.ts";

/** The first that recognises a file reads it, so the least particular comes last. */
export const FORMATS: readonly Format[] = [parquet, delimited];
