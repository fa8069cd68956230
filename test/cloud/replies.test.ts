import {
  BatchWriteItemCommand,
  DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  QueryCommand,
} from "@aws-sdk/client-dynamodb";
import { EventBridgeClient, PutEventsCommand } from "@aws-sdk/client-eventbridge";
import {
  DeleteObjectsCommand,
  GetObjectCommand,
  ListObjectsV2Command,
  S3Client,
  S3ServiceException,
} from "@aws-sdk/client-s3";
import { mockClient } from "aws-sdk-client-mock";
import { describe, expect, it } from "vitest";
import { announce } from "../../shared/cloud/announcements.ts";
import { DynamoModelStore } from "../../shared/stores/dynamo.ts";
import { S3ObjectStore } from "../../shared/stores/s3.ts";

// How single replies from AWS are handled. faults.test.ts has whole runs under faults.

describe("S3", () => {
  function mocked() {
    const client = new S3Client();
    return { s3: mockClient(client), store: new S3ObjectStore(client, "b") };
  }

  it("is listed to the end, past an empty page", async () => {
    const { s3, store } = mocked();
    s3.on(ListObjectsV2Command)
      .resolvesOnce({ Contents: [{ Key: "a", Size: 1 }], NextContinuationToken: "1" })
      .resolvesOnce({ NextContinuationToken: "2" })
      .resolvesOnce({ Contents: [{ Key: "b", Size: 2 }] });
    expect(await store.list("")).toEqual([
      { key: "a", size: 1 },
      { key: "b", size: 2 },
    ]);
  });

  it("fails a delete that succeeded only in part", async () => {
    const { s3, store } = mocked();
    s3.on(ListObjectsV2Command).resolves({ Contents: [{ Key: "x/1" }, { Key: "x/2" }] });
    s3.on(DeleteObjectsCommand).resolves({ Errors: [{ Key: "x/2", Message: "Access Denied" }] });
    await expect(store.delete("x/")).rejects.toThrow("s3://b/x/2 was not deleted: Access Denied");
  });

  it("does not take denied access for a missing object", async () => {
    const { s3, store } = mocked();
    s3.on(GetObjectCommand).rejects(new S3ServiceException({ name: "AccessDenied", $fault: "client", $metadata: {} }));
    await expect(store.get("x")).rejects.toMatchObject({ name: "AccessDenied" });
  });
});

describe("DynamoDB", () => {
  function mocked() {
    const client = new DynamoDBClient();
    return { dynamo: mockClient(client), store: new DynamoModelStore(client, "t") };
  }
  const item = (name) => ({ job: { S: "j" }, name: { S: name } });

  it("is queried page by page", async () => {
    const { dynamo, store } = mocked();
    dynamo
      .on(QueryCommand)
      .resolvesOnce({ Items: [item("b")], LastEvaluatedKey: item("b") })
      .resolvesOnce({ Items: [item("a")] });
    expect(await store.list("j", "")).toEqual(["b", "a"]);
  });

  it("is sent again only the writes that it left unprocessed", async () => {
    const { dynamo, store } = mocked();
    const left = [{ DeleteRequest: { Key: item("x/2") } }];
    dynamo
      .on(QueryCommand)
      .resolvesOnce({ Items: [item("x/1"), item("x/2")] })
      .resolves({});
    dynamo
      .on(BatchWriteItemCommand)
      .resolvesOnce({ UnprocessedItems: { t: left } })
      .resolves({});
    await store.delete("j", "x/");
    const sent = dynamo.commandCalls(BatchWriteItemCommand).map(({ args }) => args[0].input.RequestItems.t);
    expect(sent).toEqual([[{ DeleteRequest: { Key: item("x/1") } }, ...left], left]);
  });

  it("does not take a throttle for a lost race or a missing item", async () => {
    const { dynamo, store } = mocked();
    for (const command of [PutItemCommand, GetItemCommand]) dynamo.on(command).rejects({ name: "ThrottlingException" });
    await expect(store.create("j", "x", new Uint8Array(1), { temporary: true })).rejects.toMatchObject({
      name: "ThrottlingException",
    });
    await expect(store.get("j", "x")).rejects.toMatchObject({ name: "ThrottlingException" });
  });
});

it("fails when EventBridge refuses one event of a batch", async () => {
  const client = new EventBridgeClient();
  mockClient(client)
    .on(PutEventsCommand)
    .resolves({ Entries: [{ EventId: "1" }, { ErrorCode: "ThrottlingException" }] });
  const event = { type: "Run Finished", detail: {} };
  await expect(announce(client, [event, event])).rejects.toThrow("ThrottlingException");
});
