import { Duration, Size } from "aws-cdk-lib";
import { type Function as Lambda, LayerVersion } from "aws-cdk-lib/aws-lambda";
import { Construct } from "constructs";
import { type Deployment, VARIABLES } from "../shared/cloud/deployment.ts";
import type { Catalog } from "./catalog.ts";
import { duckdbCode, workerCode } from "./code.ts";
import { createHandler } from "./handler.ts";
import type { Storage } from "./storage.ts";

export const WORKER_TIMEOUT = Duration.minutes(15);

/** One function runs every stage, so each state finds the instances that the state before it left warm. */
export class Workers extends Construct {
  readonly function: Lambda;

  constructor(scope: Construct, id: string, deployment: Deployment, storage: Storage, catalog: Catalog) {
    super(scope, id);
    this.function = createHandler(this, deployment, {
      description: "Runs the stages of seriesflock",
      code: workerCode(),
      layers: [new LayerVersion(this, "DuckDB", { code: duckdbCode(this, deployment.architecture) })],
      environment: { [VARIABLES.duckdb]: "/opt/duckdb.node" },
      memorySize: deployment.memoryMiB,
      // DuckDB reads Parquet from a local copy. The disk adds under 1% to the price of the memory.
      ephemeralStorageSize: Size.gibibytes(10),
      timeout: WORKER_TIMEOUT,
    });
    storage.grantCommon(this.function);
    const actions = ["s3:GetObject", "s3:PutObject", "s3:AbortMultipartUpload", "s3:DeleteObject"];
    storage.grantObjects(this.function, storage.results, "", actions);
    catalog.grantPartitions(this.function);
  }
}
