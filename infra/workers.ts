import { Duration, RemovalPolicy, Size, Stack } from "aws-cdk-lib";
import { Grant } from "aws-cdk-lib/aws-iam";
import { type Function as Lambda, LayerVersion } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
import { VARIABLES, WORKER_MINUTES } from "../shared/cloud/deployment.ts";
import { duckdbCode } from "./code.ts";
import { addHandler, type Setup } from "./handler.ts";
import { grantStorage } from "./storage.ts";

/** One function runs every stage, so each state finds the instances that the state before it left warm. */
export function addWorkers(scope: Construct, setup: Setup): Lambda {
  const { deployment, jobs } = setup;
  const duckdb = duckdbCode(scope, deployment);
  const worker = addHandler(scope, "worker", setup, {
    description: "Runs the stages of seriesflock",
    layers: [new LayerVersion(scope, "DuckDB", { code: duckdb.code })],
    environment: { [VARIABLES.duckdb]: "/opt/duckdb.node" },
    memorySize: deployment.memoryMiB,
    // DuckDB reads Parquet from a local copy. The disk adds under 1% to the price of the memory.
    ephemeralStorageSize: Size.gibibytes(10),
    timeout: Duration.minutes(WORKER_MINUTES),
    // Runs that began before a deployment go on with the version that they began with.
    currentVersionOptions: { removalPolicy: RemovalPolicy.RETAIN },
  });
  // The CDK publishes a version for a new layer only under a feature flag.
  worker.invalidateVersionBasedOn(duckdb.version);
  grantStorage(worker, setup, "", ["s3:GetObject", "s3:PutObject", "s3:AbortMultipartUpload", "s3:DeleteObject"]);
  if (Object.values(jobs).some(({ source }) => source)) {
    // CloudWatch has no resource for these to be limited to.
    const actions = ["cloudwatch:ListMetrics", "cloudwatch:GetMetricData"];
    Grant.addToPrincipal({ grantee: worker, actions, resourceArns: ["*"] });
  }
  const tables = ["catalog", `database/${deployment.database}`, `table/${deployment.database}/*`];
  const resourceArns = tables.map((resource) => Stack.of(scope).formatArn({ service: "glue", resource }));
  Grant.addToPrincipal({ grantee: worker, actions: ["glue:CreatePartition", "glue:UpdatePartition"], resourceArns });
  return worker;
}
