import type { Server } from "node:http";
import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";
import { CreateTableCommand, type CreateTableCommandInput } from "@aws-sdk/client-dynamodb";
import { CreateBucketCommand } from "@aws-sdk/client-s3";
import { buildApp } from "fauxqs";
import type { CloudStores } from "../shared/cloud/clients.ts";
import { forwardTo, listen, type Service } from "./gateway.ts";
import type { Template } from "./template.ts";

/** Emulators by the name of their service. */
export interface Backends {
  readonly services: Readonly<Record<string, Service>>;
  stop(): Promise<void>;
}

/** S3 and DynamoDB, in memory, from npm packages. */
export async function startStorage(): Promise<Backends> {
  const dynalite: Server = createRequire(import.meta.url)("dynalite")({ createTableMs: 0 });
  const fauxqs = buildApp({ logger: false });
  await fauxqs.listen({ host: "127.0.0.1", port: 0 });
  return {
    services: {
      s3: forwardTo((fauxqs.server.address() as AddressInfo).port),
      dynamodb: forwardTo(await listen(dynalite)),
    },
    async stop(): Promise<void> {
      dynalite.close(() => undefined);
      await fauxqs.close();
    },
  };
}

export async function createStorage(template: Template, { s3, dynamo }: CloudStores): Promise<void> {
  for (const { name } of template.all("S3::Bucket")) await s3.send(new CreateBucketCommand({ Bucket: name }));
  for (const { name, KeySchema, AttributeDefinitions, BillingMode } of template.all<CreateTableCommandInput>(
    "DynamoDB::Table",
  )) {
    await dynamo.send(new CreateTableCommand({ TableName: name, KeySchema, AttributeDefinitions, BillingMode }));
  }
}
