import { Size, Stack } from "aws-cdk-lib";
import { CfnNamedQuery, CfnWorkGroup } from "aws-cdk-lib/aws-athena";
import { CfnDatabase, CfnTable } from "aws-cdk-lib/aws-glue";
import { Grant, type IGrantable } from "aws-cdk-lib/aws-iam";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import { Construct } from "constructs";
import { GLUE_TABLES, partitionKeys, rootOf, storageOf } from "../shared/cloud/glue-tables.ts";
import { SAVED_QUERIES } from "../shared/tasks/saved-queries.ts";
import { QUERY_RESULTS } from "./storage.ts";

/** The result tables in Glue, and an Athena workgroup to query them in. */
export class Catalog extends Construct {
  readonly database: string;
  readonly workgroup: string;

  constructor(scope: Construct, id: string, name: string, results: IBucket, scanLimitGiB: number) {
    super(scope, id);
    const catalogId = Stack.of(this).account;
    const databaseInput = { name, description: "The results of seriesflock" };
    this.database = new CfnDatabase(this, "Database", { catalogId, databaseInput }).ref;

    for (const glue of GLUE_TABLES) {
      const table = new CfnTable(this, glue.name, {
        catalogId,
        databaseName: this.database,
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

    this.workgroup = new CfnWorkGroup(this, "Workgroup", {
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
      new CfnNamedQuery(this, title, { name: title, queryString, database: this.database, workGroup: this.workgroup });
    }
  }

  grantPartitions(grantee: IGrantable): void {
    const resources = ["catalog", `database/${this.database}`, `table/${this.database}/*`];
    const resourceArns = resources.map((resource) => Stack.of(this).formatArn({ service: "glue", resource }));
    Grant.addToPrincipal({ grantee, actions: ["glue:CreatePartition", "glue:UpdatePartition"], resourceArns });
  }
}
