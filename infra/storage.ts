import { Duration, RemovalPolicy } from "aws-cdk-lib";
import { AttributeType, BillingMode, Table } from "aws-cdk-lib/aws-dynamodb";
import { Grant, type IGrantable } from "aws-cdk-lib/aws-iam";
import { BlockPublicAccess, Bucket, BucketEncryption, type CfnBucket, type IBucket } from "aws-cdk-lib/aws-s3";
import { S3_KEEP_NOTIFICATION_IN_IMPORTED_BUCKET } from "aws-cdk-lib/cx-api";
import type { Construct } from "constructs";
import { type Job, pulledPrefix, UPLOADS } from "../shared/cloud/deployment.ts";
import { DAY, parseDuration } from "../shared/core/duration.ts";
import { inBatches } from "../shared/stores/batches.ts";
import { SCRATCH, TEMPORARY_DAYS } from "../shared/stores/keys.ts";
import { outermost } from "./prefixes.ts";
import type { CheckedProps } from "./props.ts";

export const QUERY_RESULTS = "athena/";

const PRIVATE = {
  encryption: BucketEncryption.S3_MANAGED,
  blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
  enforceSSL: true,
  removalPolicy: RemovalPolicy.RETAIN,
};
const UNFINISHED_UPLOADS = { abortIncompleteMultipartUploadAfter: Duration.days(2) };
/** The CDK moves statements into further policies when a role's own is full, but never divides a statement. */
const KEYS_PER_STATEMENT = 10;

export type Storage = Readonly<{ input: IBucket; results: Bucket; table: Table }>;

/** All that outlives the stack. A change to an id in here would replace a user's data; a test holds them fixed. */
export function addStorage(scope: Construct, { inputBucket, jobs }: CheckedProps): Storage {
  // Without this, the CDK would wipe all of the bucket's notifications when a user's last one is removed.
  scope.node.setContext(S3_KEEP_NOTIFICATION_IN_IMPORTED_BUCKET, true);
  inputBucket?.enableEventBridgeNotification();
  const expiration = Duration.days(TEMPORARY_DAYS);
  const expiring = [SCRATCH, UPLOADS, QUERY_RESULTS].map((prefix) => ({ prefix, expiration }));
  for (const [name, { source, settings }] of Object.entries(jobs)) {
    if (!source) continue;
    // A pull does not fetch again what it has fetched, so its files must outlast all that it and the history span.
    const span = Math.max(parseDuration(source.last), parseDuration(settings.history ?? source.last));
    expiring.push({ prefix: pulledPrefix(name), expiration: Duration.days(Math.ceil(span / DAY) + TEMPORARY_DAYS) });
  }
  return {
    input: inputBucket ?? new InputBucket(scope, "Input"),
    results: new Bucket(scope, "Results", { ...PRIVATE, lifecycleRules: [UNFINISHED_UPLOADS, ...expiring] }),
    table: new Table(scope, "Models", {
      partitionKey: { name: "job", type: AttributeType.STRING },
      sortKey: { name: "name", type: AttributeType.STRING },
      timeToLiveAttribute: "expires",
      billingMode: BillingMode.PAY_PER_REQUEST,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      removalPolicy: RemovalPolicy.RETAIN,
    }),
  };
}

/** Lets a function read the input, use the table, and take `actions` on the results under a prefix. */
export function grantStorage(
  grantee: IGrantable,
  { storage: { input, results, table }, inputBucket, jobs }: CheckedProps & { readonly storage: Storage },
  prefix: string,
  actions: string[],
): void {
  // Without the right to list, S3 answers "forbidden" for a key that is merely missing.
  function grant(bucket: IBucket, patterns: string[], actions: string[]): void {
    const conditions = bucket === inputBucket ? { StringLike: { "s3:prefix": patterns } } : undefined;
    Grant.addToPrincipal({ grantee, actions: ["s3:ListBucket"], resourceArns: [bucket.bucketArn], conditions });
    Grant.addToPrincipal({ grantee, actions, resourceArns: patterns.map((pattern) => bucket.arnForObjects(pattern)) });
  }
  for (const keys of inBatches(inputBucket ? readableKeys(Object.values(jobs)) : ["*"], KEYS_PER_STATEMENT))
    grant(input, keys, ["s3:GetObject"]);
  input.encryptionKey?.grantDecrypt(grantee);
  table.grant(grantee, "dynamodb:GetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:BatchWriteItem");
  grant(results, [`${prefix}*`], actions);
}

/** What the jobs need from an existing bucket, as IAM patterns: their folders, and `join` and `graph` files elsewhere. */
function readableKeys(jobs: readonly Job[]): string[] {
  const folders = outermost(jobs.flatMap(({ prefix }) => prefix ?? []));
  const joined = jobs
    .flatMap(({ settings }) => [settings.join, settings.graph])
    .flatMap((path) => path?.replace(/^s3:\/\/[^/]+\//, "") ?? [])
    .filter((key) => !folders.some((folder) => key.startsWith(folder)));
  return [...folders.map((folder) => `${folder}*`), ...new Set(joined)];
}

/** Sends its events to EventBridge, whatever other notifications it is given. */
class InputBucket extends Bucket {
  constructor(scope: Construct, id: string) {
    super(scope, id, { ...PRIVATE, lifecycleRules: [UNFINISHED_UPLOADS] });
    // The bucket's own prop for this would add a custom resource, with a function and a role.
    (this.node.defaultChild as CfnBucket).notificationConfiguration = {
      eventBridgeConfiguration: { eventBridgeEnabled: true },
    };
  }

  /** This adds that custom resource after all, which writes the bucket's whole configuration. */
  override addEventNotification(...args: Parameters<Bucket["addEventNotification"]>): void {
    super.addEventNotification(...args);
    this.enableEventBridgeNotification();
  }
}
