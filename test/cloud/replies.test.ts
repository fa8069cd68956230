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
  HeadObjectCommand,
  ListObjectsV2Command,
  S3Client,
  S3ServiceException,
} from "@aws-sdk/client-s3";
import { mockClient } from "aws-sdk-client-mock";
import { describe, expect, it } from "vitest";
import { announce, publication } from "../../shared/cloud/notifications.ts";
import { dynamoModels } from "../../shared/stores/dynamo.ts";
import { s3Objects } from "../../shared/stores/s3.ts";
import { s3Inputs } from "../../shared/stores/s3-inputs.ts";
import { runsWithModels } from "../../shared/tasks/cluster/model-store.ts";
import { range } from "../support/fleets.ts";

// How single replies from AWS are handled. faults.test.ts has whole runs under faults.

describe("S3", () => {
  function mocked() {
    const client = new S3Client();
    return { s3: mockClient(client), store: s3Objects(client, "b") };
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

describe("an input in S3", () => {
  const refusal = (message) =>
    new S3ServiceException({ name: "AccessDenied", message, $fault: "client", $metadata: { httpStatusCode: 403 } });

  function mocked() {
    const client = new S3Client();
    return { s3: mockClient(client), inputs: s3Inputs(client, "b") };
  }

  it("under a key that the role may not use is not taken for a wrong address", async () => {
    const { s3, inputs } = mocked();
    s3.on(GetObjectCommand).rejects(
      refusal("User: worker is not authorized to perform: kms:Decrypt on resource: key/1"),
    );
    const reading = inputs.stream({ name: "a.csv", key: "a.csv", size: 1, version: "1" }).next();
    await expect(reading).rejects.toThrow(/encrypted with a KMS key that the stack may not use.*encryptionKey/);
  });

  it("is known to be missing although S3 answers 403 to a role that may list only a prefix", async () => {
    const { s3, inputs } = mocked();
    s3.on(HeadObjectCommand).rejects(refusal("Forbidden"));
    s3.on(ListObjectsV2Command).resolves({ Contents: [{ Key: "cpu/a.csv.gz" }] });
    expect(await inputs.find("cpu/a.csv")).toBeUndefined();
  });
});

describe("DynamoDB", () => {
  function mocked() {
    const client = new DynamoDBClient();
    return { dynamo: mockClient(client), store: dynamoModels(client, "t") };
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

  it("is asked for one of 200 models to find the newest, since a query is billed by the items that it passes", async () => {
    const { dynamo, store } = mocked();
    const names = range(200).map((i) => `models/${1199 - i}`);
    let passed = 0;
    dynamo.on(QueryCommand).callsFake(({ Limit = 200 }) => {
      passed += Math.min(Limit, 200);
      return { Items: names.slice(0, Limit).map(item) };
    });
    dynamo.on(GetItemCommand).resolves({ Item: { body: { B: new Uint8Array(1) } } });
    expect((await runsWithModels(store, "j").next()).value).toEqual({ job: "j", runId: "1199" });
    expect(passed).toBe(1);
    const all = [];
    for await (const { runId } of runsWithModels(store, "j")) all.push(`models/${runId}`);
    expect(all).toEqual(names);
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

it("sends again only the events that EventBridge refused", async () => {
  const client = new EventBridgeClient();
  const bus = mockClient(client);
  bus
    .on(PutEventsCommand)
    .resolvesOnce({ Entries: [{ EventId: "1" }, { ErrorCode: "InternalFailure" }] })
    .resolves({ Entries: [{ EventId: "2" }] });
  await announce(
    client,
    ["a", "b"].map((type) => ({ type, detail: {} })),
  );
  const sent = bus.commandCalls(PutEventsCommand).map(({ args }) => args[0].input.Entries.map((e) => e.DetailType));
  expect(sent).toEqual([["a", "b"], ["b"]]);
});

it("gives SNS a subject that it takes, and a FIFO topic its ids", () => {
  const notification = { subject: `Zürich\n東京 ${"x".repeat(200)}`, text: "東京" };
  expect(publication({ topic: "arn:t.fifo", stack: "S/F" }, { job: "j", runId: "r" }, notification).input).toEqual({
    TopicArn: "arn:t.fifo",
    Subject: `Zurich ?? ${"x".repeat(86)}...`,
    Message: "東京",
    MessageGroupId: "j",
    MessageDeduplicationId: "j-r",
  });
});
