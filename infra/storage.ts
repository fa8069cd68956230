import { Duration, RemovalPolicy } from "aws-cdk-lib";
import { AttributeType, BillingMode, Table } from "aws-cdk-lib/aws-dynamodb";
import { Grant, type IGrantable } from "aws-cdk-lib/aws-iam";
import { BlockPublicAccess, Bucket, BucketEncryption, type CfnBucket, type IBucket } from "aws-cdk-lib/aws-s3";
import { Construct } from "constructs";
import { UPLOADS } from "../shared/cloud/deployment.ts";
import { SCRATCH, TEMPORARY_DAYS } from "../shared/stores/keys.ts";

export const QUERY_RESULTS = "athena/";

const PRIVATE = {
  encryption: BucketEncryption.S3_MANAGED,
  blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
  enforceSSL: true,
  removalPolicy: RemovalPolicy.RETAIN,
};
const UNFINISHED_UPLOADS = { abortIncompleteMultipartUploadAfter: Duration.days(2) };

/** All that outlives the stack. A change to an id in here would replace a user's data; a test holds them fixed. */
export class Storage extends Construct {
  readonly input: IBucket;
  readonly results: Bucket;
  readonly table: Table;

  constructor(scope: Construct, id: string, existingInput?: IBucket) {
    super(scope, id);
    existingInput?.enableEventBridgeNotification();
    this.input = existingInput ?? this.#createInput();
    const expiring = [SCRATCH, UPLOADS, QUERY_RESULTS].map((prefix) => ({
      prefix,
      expiration: Duration.days(TEMPORARY_DAYS),
    }));
    this.results = new Bucket(this, "Results", { ...PRIVATE, lifecycleRules: [UNFINISHED_UPLOADS, ...expiring] });
    this.table = new Table(this, "Models", {
      partitionKey: { name: "job", type: AttributeType.STRING },
      sortKey: { name: "name", type: AttributeType.STRING },
      timeToLiveAttribute: "expires",
      billingMode: BillingMode.PAY_PER_REQUEST,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      removalPolicy: RemovalPolicy.RETAIN,
    });
  }

  /** Without the right to list, S3 answers "forbidden" for a key that is merely missing. */
  grantObjects(grantee: IGrantable, bucket: IBucket, prefix: string, actions: readonly string[]): void {
    Grant.addToPrincipal({ grantee, actions: ["s3:ListBucket"], resourceArns: [bucket.bucketArn] });
    Grant.addToPrincipal({ grantee, actions: [...actions], resourceArns: [bucket.arnForObjects(`${prefix}*`)] });
  }

  grantCommon(grantee: IGrantable): void {
    this.grantObjects(grantee, this.input, "", ["s3:GetObject"]);
    this.input.encryptionKey?.grantDecrypt(grantee);
    this.table.grant(grantee, "dynamodb:GetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:BatchWriteItem");
  }

  #createInput(): Bucket {
    const bucket = new Bucket(this, "Input", { ...PRIVATE, lifecycleRules: [UNFINISHED_UPLOADS] });
    // The bucket's own prop for this would add a custom resource, with a function and a role.
    (bucket.node.defaultChild as CfnBucket).notificationConfiguration = {
      eventBridgeConfiguration: { eventBridgeEnabled: true },
    };
    return bucket;
  }
}
