// What the template does to the bucket that it reads.

import { rmSync } from "node:fs";
import { App, Stack } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { Bucket, EventType } from "aws-cdk-lib/aws-s3";
import { SqsDestination } from "aws-cdk-lib/aws-s3-notifications";
import { Queue } from "aws-cdk-lib/aws-sqs";
import { beforeAll, describe, expect, it } from "vitest";
import { SeriesFlock } from "../../infra/index.ts";
import { range } from "../support/fleets.ts";

const NAMES = range(60).map((i) => `production-metrics-of-team-${i}`);
let [own, shared] = [];

const propertiesOf = (template, type) =>
  Object.values(template.findResources(type)).map(({ Properties }) => Properties);

beforeAll(() => {
  const app = new App({ treeMetadata: false, stackTraces: false });
  const [first, second] = [new Stack(app, "Own"), new Stack(app, "Shared")];
  const { inputBucket } = new SeriesFlock(first, "Flock", { debounceSeconds: 5 });
  inputBucket.addObjectCreatedNotification(new SqsDestination(new Queue(first, "Mine")));
  inputBucket.addEventNotification(EventType.OBJECT_REMOVED, new SqsDestination(new Queue(first, "Gone")));
  const jobs = { ...Object.fromEntries(NAMES.map((name) => [name, {}])), [NAMES[0]]: { join: "lists/hosts.csv" } };
  new SeriesFlock(second, "Flock", { jobs, inputBucket: Bucket.fromBucketName(second, "Lake", "lake") });
  [own, shared] = [first, second].map((stack) => Template.fromStack(stack));
  return () => rmSync(app.outdir, { recursive: true, force: true });
});

describe("the construct's own bucket", () => {
  it("goes on sending events to EventBridge when a user adds notifications, or removes them again", () => {
    expect(propertiesOf(own, "Custom::S3BucketNotifications")).toMatchObject([
      { NotificationConfiguration: { EventBridgeConfiguration: {}, QueueConfigurations: [{}, {}] }, Managed: false },
    ]);
  });
});

it("a debounce under 20 seconds is not left to a batching window, which may last 20", () => {
  const [short, usual] = [own, shared].map((template) => propertiesOf(template, "AWS::Lambda::EventSourceMapping")[0]);
  expect([short.MaximumBatchingWindowInSeconds, short.BatchSize]).toEqual([undefined, 10]);
  expect(usual.MaximumBatchingWindowInSeconds).toBe(20);
});

describe("an existing bucket with 60 jobs", () => {
  const policies = () => ["AWS::IAM::Policy", "AWS::IAM::ManagedPolicy"].flatMap((type) => propertiesOf(shared, type));

  it("can be read and listed only in the jobs' folders and join files", () => {
    const statements = policies()
      .flatMap(({ PolicyDocument }) => PolicyDocument.Statement)
      .filter(({ Resource }) => JSON.stringify(Resource).includes(":lake"));
    const allowing = (action) => statements.filter(({ Action }) => [Action].flat().includes(action));
    const readable = allowing("s3:GetObject").flatMap(({ Resource }) =>
      JSON.stringify(Resource).match(/(?<=:lake\/)[^"]*/g),
    );
    const listable = allowing("s3:ListBucket").flatMap(({ Condition }) => Condition?.StringLike["s3:prefix"] ?? "*");
    const wanted = new Set([...NAMES.map((name) => `${name}/*`), "lists/hosts.csv"]);
    expect([new Set(readable), new Set(listable)]).toEqual([wanted, wanted]);
  });

  it("leaves each policy within IAM's size", () => {
    // A reference becomes an ARN of about its own length, and a joined ARN a shorter one.
    const sizeOf = ({ PolicyDocument }) =>
      JSON.stringify(PolicyDocument).replace(
        /\{"Fn::Join":\["",\["arn:",\{"Ref":"AWS::Partition"\},"(.*?)\]\]\}/g,
        '"arn:aws$1',
      ).length;
    expect(Math.max(...propertiesOf(shared, "AWS::IAM::Policy").map(sizeOf))).toBeLessThan(10_240);
    expect(Math.max(...propertiesOf(shared, "AWS::IAM::ManagedPolicy").map(sizeOf))).toBeLessThan(6144);
  });

  it("is watched by patterns that each keep to EventBridge's 2,048 characters", () => {
    const patterns = propertiesOf(shared, "AWS::Events::Rule")
      .map(({ EventPattern }) => EventPattern)
      .filter((pattern) => pattern?.source[0] === "aws.s3");
    expect(Math.max(...patterns.map((pattern) => JSON.stringify(pattern).length))).toBeLessThan(2048);
    expect(patterns.flatMap(({ detail }) => detail.object.key)).toEqual(NAMES.map((name) => ({ prefix: `${name}/` })));
  });
});
