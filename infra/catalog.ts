import { Size, Stack } from "aws-cdk-lib";
import { CfnNamedQuery, CfnWorkGroup } from "aws-cdk-lib/aws-athena";
import { CfnDatabase, CfnTable } from "aws-cdk-lib/aws-glue";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { Construct } from "constructs";
import type { StackOutput } from "../shared/cloud/deployment.ts";
import { GLUE_TABLES, partitionKeys, rootOf, storageOf } from "../shared/cloud/glue-tables.ts";
import { SAVED_QUERIES } from "../shared/tasks/saved-queries.ts";
import { QUERY_RESULTS } from "./storage.ts";

type Catalog = Pick<StackOutput, "database" | "workgroup">;

/** The result tables in Glue, and an Athena workgroup to query them in. */
export function addCatalog(scope: Construct, name: string, results: IBucket, scanLimitGiB: number): Catalog {
  const catalogId = Stack.of(scope).account;
  const databaseInput = { name, description: "The results of seriesflock" };
  const database = new CfnDatabase(scope, "Database", { catalogId, databaseInput }).ref;

  for (const glue of GLUE_TABLES) {
    const table = new CfnTable(scope, glue.name, {
      catalogId,
      databaseName: database,
      tableInput: {
        name: glue.name,
        description: glue.table.about,
        tableType: "EXTERNAL_TABLE",
        parameters: { classification: "parquet", EXTERNAL: "TRUE" },
        partitionKeys: partitionKeys(glue).map((key) => ({ name: key, type: "string" })),
      },
    });
    table.addPropertyOverride("TableInput.StorageDescriptor", storageOf(glue, results.s3UrlForObject(rootOf(glue))));
  }

  const workgroup = new CfnWorkGroup(scope, "Workgroup", {
    name,
    recursiveDeleteOption: true,
    workGroupConfiguration: {
      enforceWorkGroupConfiguration: true,
      bytesScannedCutoffPerQuery: Size.gibibytes(scanLimitGiB).toBytes(),
      resultConfiguration: {
        outputLocation: results.s3UrlForObject(QUERY_RESULTS),
        encryptionConfiguration: { encryptionOption: "SSE_S3" },
      },
    },
  }).ref;
  for (const [title, queryString] of Object.entries(SAVED_QUERIES)) {
    new CfnNamedQuery(scope, title, { name: title, queryString, database, workGroup: workgroup });
  }
  return { database, workgroup };
}
