import { Duration, RemovalPolicy, Size } from "aws-cdk-lib";
import { Grant } from "aws-cdk-lib/aws-iam";
import { type Function as Lambda, LayerVersion } from "aws-cdk-lib/aws-lambda";
import { Construct } from "constructs";
import { type Deployment, type Job, VARIABLES, WORKER_MINUTES } from "../shared/cloud/deployment.ts";
import type { Catalog } from "./catalog.ts";
import { duckdbCode, functionCode } from "./code.ts";
import { createHandler } from "./handler.ts";
import type { Storage } from "./storage.ts";

export const WORKER_TIMEOUT = Duration.minutes(WORKER_MINUTES);

interface WorkersProps {
  readonly deployment: Deployment;
  readonly jobs: Readonly<Record<string, Job>>;
  readonly storage: Storage;
  readonly catalog: Catalog;
}

/** One function runs every stage, so each state finds the instances that the state before it left warm. */
export class Workers extends Construct {
  readonly function: Lambda;

  constructor(scope: Construct, id: string, { deployment, jobs, storage, catalog }: WorkersProps) {
    super(scope, id);
    const duckdb = duckdbCode(this, deployment.architecture);
    this.function = createHandler(this, deployment, {
      description: "Runs the stages of seriesflock",
      code: functionCode(this, "worker", jobs),
      layers: [new LayerVersion(this, "DuckDB", { code: duckdb.code })],
      environment: { [VARIABLES.duckdb]: "/opt/duckdb.node" },
      memorySize: deployment.memoryMiB,
      // DuckDB reads Parquet from a local copy. The disk adds under 1% to the price of the memory.
      ephemeralStorageSize: Size.gibibytes(10),
      timeout: WORKER_TIMEOUT,
      // Runs that began before a deployment go on with the version that they began with.
      currentVersionOptions: { removalPolicy: RemovalPolicy.RETAIN },
    });
    // The CDK publishes a version for a new layer only under a feature flag.
    this.function.invalidateVersionBasedOn(duckdb.version);
    storage.grantCommon(this.function);
    const actions = ["s3:GetObject", "s3:PutObject", "s3:AbortMultipartUpload", "s3:DeleteObject"];
    storage.grantObjects(this.function, storage.results, "", actions);
    if (Object.values(jobs).some(({ source }) => source)) {
      // CloudWatch has no resource for these to be limited to.
      const actions = ["cloudwatch:ListMetrics", "cloudwatch:GetMetricData"];
      Grant.addToPrincipal({ grantee: this.function, actions, resourceArns: ["*"] });
    }
    catalog.grantPartitions(this.function);
  }
}
