// How the result tables look in Glue. The construct creates them, and each run adds its partitions.

import type { StorageDescriptor } from "@aws-sdk/client-glue";
import { shortened } from "../core/wording.ts";
import { columnsOf, type TableDefinition, TYPES } from "../tables/table.ts";
import { TABLES } from "../tasks/registry.ts";

interface GlueTable {
  readonly name: string;
  readonly table: TableDefinition;
  /**
   * `runs`: a partition for each run. `newest`: one for each job, moved to its newest run. `listed`: one for each job,
   * holding a list of files that lie in many runs' folders.
   */
  readonly kind: "runs" | "newest" | "listed";
}

export const GLUE_TABLES: readonly GlueTable[] = TABLES.flatMap((table) => [
  { table, name: table.name, kind: table.current ? "listed" : "runs" },
  { table, name: `latest_${table.name}`, kind: table.current ? "listed" : "newest" },
]);

export const partitionKeys = ({ kind }: GlueTable): string[] => (kind === "runs" ? ["job", "run_id"] : ["job"]);

/** The folder under which all of a table's partitions lie. */
export const rootOf = ({ kind, table }: GlueTable): string =>
  `${kind === "listed" ? "current" : "tables"}/${table.name}/`;

const HIVE = "org.apache.hadoop.hive.ql.io";
const PARQUET = {
  InputFormat: `${HIVE}.parquet.MapredParquetInputFormat`,
  OutputFormat: `${HIVE}.parquet.MapredParquetOutputFormat`,
};
const LISTED = { InputFormat: `${HIVE}.SymlinkTextInputFormat`, OutputFormat: `${HIVE}.HiveIgnoreKeyTextOutputFormat` };

/** Glue takes a comment of one line and 255 characters. */
const COMMENT_LENGTH = 255;

/** In the spelling of Glue's API, which is also CloudFormation's. */
export function storageOf(glue: GlueTable, location: string): StorageDescriptor {
  return {
    Location: location,
    Columns: columnsOf(glue.table)
      .filter(({ name }) => !partitionKeys(glue).includes(name))
      .map(({ name, type, about }) => ({
        Name: name,
        Type: TYPES[type].glue,
        Comment: shortened(about, COMMENT_LENGTH),
      })),
    ...(glue.kind === "listed" ? LISTED : PARQUET),
    SerdeInfo: { SerializationLibrary: `${HIVE}.parquet.serde.ParquetHiveSerDe` },
  };
}
