import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { S3Client } from "@aws-sdk/client-s3";
import { dynamoModels } from "../stores/dynamo.ts";
import { s3Objects } from "../stores/s3.ts";
import { type S3Inputs, s3Inputs } from "../stores/s3-inputs.ts";
import type { Stores } from "../stores/stores.ts";
import type { Deployment } from "./deployment.ts";

/** For every client. Left alone, the SDK gives up after 3 attempts, and waits for ever on a dead connection. */
export const PATIENT = {
  maxAttempts: 8,
  // The wait for a free socket counts as connecting, so there must be enough for 16 uploads of 4 parts each.
  requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000, httpsAgent: { maxSockets: 128 } },
} as const;

export interface CloudStores extends Stores {
  readonly inputs: S3Inputs;
  readonly s3: S3Client;
  readonly dynamo: DynamoDBClient;
}

export function cloudStores({ inputBucket, resultsBucket, table }: Deployment): CloudStores {
  // An endpoint of one's own has no host name for each bucket.
  const s3 = new S3Client({ ...PATIENT, forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL) });
  const dynamo = new DynamoDBClient(PATIENT);
  return {
    s3,
    dynamo,
    objects: s3Objects(s3, resultsBucket),
    models: dynamoModels(dynamo, table),
    inputs: s3Inputs(s3, inputBucket),
  };
}
