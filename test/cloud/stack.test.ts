// What can be checked without running anything: the template, the definition and the limits.

import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import validateDefinition from "asl-validator";
import { App, Stack } from "aws-cdk-lib";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { Topic } from "aws-cdk-lib/aws-sns";
import { AwsSolutionsChecks } from "cdk-nag";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { localStores } from "../../cli/local/stores.ts";
import { StepFunctions } from "../../emulator/step-functions.ts";
import { Template } from "../../emulator/template.ts";
import { SeriesFlock } from "../../infra/index.ts";
import { checkProps } from "../../infra/props.ts";
import { failureOf } from "../../shared/cloud/failure.ts";
import { checkEffort, checkFiles, checkHistory, checkSplits } from "../../shared/cloud/limits.ts";
import { divide, historyEvents, isSmall, itinerary, rangesOf } from "../../shared/cloud/ranges.ts";
import { totalUsage } from "../../shared/cloud/usage.ts";
import { ASSEMBLED } from "../../shared/engine/input/assemble.ts";
import { CLOCK } from "../../shared/tasks/correlate/stages/align.ts";
import { planSearch } from "../../shared/tasks/correlate/statistics/search.ts";
import { taskNamed } from "../../shared/tasks/registry.ts";
import { range } from "../support/fleets.ts";
import { lacks } from "../support/programs.ts";
import { readmeBlock } from "../support/readme.ts";

const folder = mkdtempSync(join(tmpdir(), "seriesflock-stack-"));
const pathOf = (stack) => join(folder, `${stack}.template.json`);
const FAR_TOPIC = "arn:aws:sns:eu-west-1:123456789012:on-call";
let [own, shared, definition, findings] = [];

beforeAll(() => {
  const app = new App({ outdir: folder });
  const jobs = { cpu: { schedule: "cron(0 3 * * ? *)", timezone: "Europe/Paris" }, other: {} };
  new SeriesFlock(new Stack(app, "SeriesFlock"), "Flock", { jobs });
  const stack = new Stack(app, "Shared");
  const [inputBucket, alarmTopic] = [Bucket.fromBucketName(stack, "Lake", "lake"), new Topic(stack, "Pager")];
  const notify = { emails: ["you@example.com"], topic: Topic.fromTopicArn(stack, "OnCall", FAR_TOPIC) };
  new SeriesFlock(stack, "Flock", { jobs, inputBucket, alarmTopic, notify });
  app.synth();
  findings = new AwsSolutionsChecks(app).validateScope(app.node.findChild("SeriesFlock")).violations;
  [own, shared] = ["SeriesFlock", "Shared"].map((name) => new Template(folder, name));
  definition = own.all("StepFunctions::StateMachine")[0].DefinitionString;
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

describe("the template", () => {
  it("keeps the ids and keys of what holds data, and retains it", () => {
    const { Resources } = JSON.parse(readFileSync(pathOf("SeriesFlock"), "utf8"));
    const lasting = Object.entries(Resources).filter(([, { Type }]) => /::(Bucket|DynamoDB::Table)$/.test(Type));
    // A change here makes the next deployment replace users' data with empty buckets and an empty table.
    expect(
      lasting.map(
        ([
          id,
          {
            DeletionPolicy,
            UpdateReplacePolicy,
            Properties: { BucketName, TableName, KeySchema },
          },
        ]) => [id, DeletionPolicy, UpdateReplacePolicy, BucketName ?? TableName, KeySchema?.map(Object.values)],
      ),
    ).toEqual([
      ["FlockStorageInput5A630768", "Retain", "Retain", undefined, undefined],
      ["FlockStorageResultsB47CDEF5", "Retain", "Retain", undefined, undefined],
      [
        "FlockStorageModels8AA2D224",
        "Retain",
        "Retain",
        undefined,
        [
          ["job", "HASH"],
          ["name", "RANGE"],
        ],
      ],
    ]);
  });

  it("leaves CloudWatch's metrics and SNS alone unless it is asked", () => {
    const actions = own
      .all("IAM::Policy")
      .flatMap(({ PolicyDocument }) => PolicyDocument.Statement.flatMap(({ Action }) => Action));
    expect(actions.filter((action) => /^(cloudwatch|sns):/.test(action))).toEqual([]);
    expect(own.all("SNS::Topic")).toEqual([]);
  });

  it("lets only working data expire", () => {
    const rules = own.all("S3::Bucket").flatMap(({ LifecycleConfiguration }) => LifecycleConfiguration.Rules);
    expect(rules.filter((rule) => rule.ExpirationInDays).map(({ Prefix }) => Prefix)).toEqual([
      "scratch/",
      "uploads/",
      "athena/",
    ]);
  });

  it("grants nothing on every resource, and no action by wildcard", () => {
    const statements = own.all("IAM::Policy").flatMap(({ PolicyDocument }) => PolicyDocument.Statement);
    expect(statements.flatMap(({ Resource }) => Resource)).not.toContain("*");
    expect(statements.flatMap(({ Action }) => Action).filter((action) => action.includes("*"))).toEqual([]);
  });

  it("schedules in the job's time zone, and gives every target a dead-letter queue", () => {
    const schedules = own.all("Scheduler::Schedule");
    expect(schedules).toMatchObject([
      { ScheduleExpression: "cron(0 3 * * ? *)", ScheduleExpressionTimezone: "Europe/Paris" },
    ]);
    const targets = [schedules[0].Target, ...own.all("Events::Rule").flatMap(({ Targets }) => Targets)];
    expect(targets.map(({ DeadLetterConfig }) => DeadLetterConfig.Arn)).toEqual(
      range(4).map(() => expect.stringContaining("deadletters")),
    );
  });

  it("watches only the jobs' folders in an existing bucket, and tells the topic of alarms", () => {
    expect(shared.all("S3::Bucket")).toHaveLength(1);
    expect(shared.all("Events::Rule")[0].EventPattern.detail).toEqual({
      bucket: { name: ["lake"] },
      object: { key: [{ prefix: "cpu/" }, { prefix: "other/" }] },
    });
    expect(shared.all("CloudWatch::Alarm").map(({ AlarmActions }) => AlarmActions.length)).toEqual([1, 1, 1, 1, 1, 1]);
  });

  it("subscribes in the region of a topic that is given, and may use its key for that topic alone", () => {
    expect(shared.all("SNS::Subscription")).toMatchObject([{ TopicArn: FAR_TOPIC, Region: "eu-west-1" }]);
    const statements = shared.all("IAM::Policy").flatMap(({ PolicyDocument }) => PolicyDocument.Statement);
    expect(statements.filter(({ Action }) => String(Action).includes("kms:"))).toEqual([
      {
        Effect: "Allow",
        Action: expect.arrayContaining(["kms:GenerateDataKey", "kms:Decrypt"]),
        Resource: "arn:aws:kms:eu-west-1:*:key/*",
        Condition: {
          StringLike: { "kms:ViaService": "sns.*" },
          StringEquals: { "kms:EncryptionContext:aws:sns:topicArn": FAR_TOPIC },
        },
      },
    ]);
  });

  it("has a definition invoke the workers' version that it was made with, which outlasts the next deployment", () => {
    const [worker] = own.all("Lambda::Function");
    expect(new Set(definition.match(/(?<="Resource":")[^"]+/g))).toEqual(new Set([`${worker.arn}:1`]));
    const statements = own.all("IAM::Policy").flatMap(({ PolicyDocument }) => PolicyDocument.Statement);
    const invocable = statements.flatMap(({ Action, Resource }) =>
      Action === "lambda:InvokeFunction" ? Resource : [],
    );
    expect(invocable).toContain(`${worker.arn}:*`);
    // The two stacks' workers differ in their input bucket. A new id is what publishes a new version.
    const versions = ["SeriesFlock", "Shared"].flatMap((stack) =>
      Object.entries(JSON.parse(readFileSync(pathOf(stack), "utf8")).Resources).filter(
        ([, { Type }]) => Type === "AWS::Lambda::Version",
      ),
    );
    expect(versions.map(([, { DeletionPolicy }]) => DeletionPolicy)).toEqual(["Retain", "Retain"]);
    expect(versions[0][0]).not.toBe(versions[1][0]);
  });

  it("passes cdk-nag, but for the findings that are explained", () => {
    const explained = [
      [/S1$/, "Access logs would record every piece of scratch data, and cost more than the runs."],
      [/SF[12]$/, "An execution's history holds every state and its timing, and the workers log."],
      [/L1$/, "The runtime is the one that the handlers are tested on."],
      [/IAM5.*<FlockStorage(Input|Results)\w+\.Arn>(\/scratch)?\/\*]$/, "Keys are not known before the data is."],
      [/IAM5.*:table\/<FlockCatalogDatabase\w+>\/\*]$/, "The database holds only the result tables."],
      [
        /IAM5.*<FlockWorkersFunction\w+\.Arn>:\*]$/,
        "A run that outlasts a deployment invokes an earlier version of the one function.",
      ],
      [/IAM5.*:execution:.*FlockPipelineMachine.*:\*]$/, "Each run of the one state machine has a new name."],
    ];
    const rules = findings.map(({ ruleName }) => ruleName);
    expect(rules.filter((rule) => !explained.some(([pattern]) => pattern.test(rule)))).toEqual([]);
    expect(explained.filter(([pattern]) => !rules.some((rule) => pattern.test(rule)))).toEqual([]);
  });

  it.skipIf(lacks("cfn-lint"))("passes cfn-lint", () => {
    // W3005 is about the redundant DependsOn that the CDK itself writes.
    const { status, stdout, error } = spawnSync(
      "cfn-lint",
      ["-i", "W3005", "-t", pathOf("SeriesFlock"), pathOf("Shared")],
      {
        encoding: "utf8",
      },
    );
    expect(status, error?.message ?? stdout).toBe(0);
  });

  it("ships code within Lambda's limits", () => {
    const archives = [
      ...own.all("Lambda::Function").map(({ Code }) => Code),
      own.all("Lambda::LayerVersion")[0].Content,
    ];
    const files = archives.flatMap((archive) =>
      readdirSync(own.asset(archive)).map((name) => readFileSync(join(own.asset(archive), name))),
    );
    const all = Buffer.concat(files);
    expect(all.length).toBeGreaterThan(50e6);
    expect(all.length).toBeLessThan(250e6);
    expect(gzipSync(all, { level: 1 }).length).toBeLessThan(50e6);
  });
});

describe("the state machine", () => {
  it("passes asl-validator", () => {
    const { isValid, errorsText } = validateDefinition(JSON.parse(definition));
    expect(isValid, errorsText()).toBe(true);
  });

  it("stays within the payload and the history for the largest run that a plan accepts", async () => {
    const { steps } = taskNamed("run").workflow;
    const [concurrency, rounds] = [8, 20];
    let counts = { splits: 10_000, shards: 1 };
    const fits = (tried) => historyEvents(itinerary(steps, tried, concurrency, rounds)) <= 20_000;
    while (fits({ ...counts, shards: counts.shards + 1 })) counts = { ...counts, shards: counts.shards + 1 };
    expect(counts.shards).toBeGreaterThan(2000);
    checkHistory(steps, counts, concurrency, rounds);
    expect(() => checkHistory(steps, { ...counts, shards: counts.shards + 1 }, concurrency, rounds)).toThrow(
      "Lower --max-rounds",
    );

    // Stands in for the workers, with replies as long as theirs can be.
    let round = 0;
    const reply = async (event) => {
      if (event.each) return { result: [1, 1, 9000.001, 99_999, 999_999, 9999.5, 9999.5] };
      if (event.once === "update") round++;
      const state = {
        job: "j".repeat(48),
        runId: "20260301T030000123Z-9f2c41",
        task: "run",
        ...counts,
        round,
        done: event.once !== "update" || round === rounds,
      };
      return {
        result: {
          state,
          finished: false,
          ranges: rangesOf(itinerary(steps, counts, concurrency)),
          usage: totalUsage([]),
          spent: {},
        },
      };
    };
    const execution = await new Promise((resolve) =>
      new StepFunctions(definition, reply, resolve).serve({
        operation: "StartExecution",
        input: { stateMachineArn: "", name: "large", input: "{}" },
      }),
    );
    expect(execution.status, execution.cause).toBe("SUCCEEDED");
    expect(execution.largestPayload).toBeLessThan(256 * 1024);
    // No state writes more than 7 events.
    expect(7 * execution.states.length).toBeLessThan(25_000);
  });

  it("gives every split or shard to exactly one range", () => {
    for (const count of [0, 1, 7, 8, 9, 64, 65, 1000]) {
      const ranges = divide(count, 8, false);
      expect(ranges.flatMap(([first, end]) => range(end - first).map((i) => first + i))).toEqual(range(count));
      expect(ranges.every(([first, end]) => end > first && end - first <= 8)).toBe(true);
    }
  });

  it("refuses a file that can be neither cut nor read in time", () => {
    const file = (name) => ({ name, key: name, size: 20 * 2 ** 30 });
    expect(() => checkSplits([[{ file: file("year.json") }]], 8)).toThrow(
      /year.json.*20 GiB.*limit of 16 GiB.*plain CSV/,
    );
    checkSplits(
      range(10).map(() => [{ file: file("year.csv"), part: {} }]),
      8,
    );
  });

  it("refuses more plain text than the plan can scan, unless it comes in files that need no cutting", () => {
    const files = (count) => range(count).map((i) => ({ name: `${i}.csv`, size: (50 * 2 ** 30) / count }));
    // The square root of 50 GiB times 2 MiB.
    expect(() => checkFiles(files(2), {})).toThrow(/0\.csv, hold 50 GiB.*under 320 MiB each/);
    checkFiles(files(160), {});
  });

  it("refuses a correlation that would outlast a Lambda, before it begins", async () => {
    const { objects } = localStores(join(folder, "store"));
    const pair = taskNamed("correlate").workflow.steps.find(({ name }) => name === "pair");
    const check = async (shards) => {
      const state = { job: "j", runId: "r", task: "correlate", shards };
      await ASSEMBLED.at(0).put(objects, state, { chunks: 4000 });
      await CLOCK.put(objects, state, { search: planSearch(2016, 4000 * shards, { top: 10 }) });
      await checkEffort(pair, state, 8, { objects });
    };
    await check(8);
    await expect(check(100)).rejects.toThrow(/400,000 series of 2,016 steps.*limit of 10.*longer --step/);
  });

  it.each([
    [{ error: "Sandbox.Timedout", cause: "{}" }, "Lambda's 15 minutes"],
    [{ error: "Lambda.Unknown", cause: "Task timed out after 900.00 seconds" }, "Lambda's 15 minutes"],
    [{ error: "Runtime.OutOfMemory", cause: null }, "ran out of memory"],
    [{ status: "ABORTED" }, "was stopped"],
    [{ error: "TypeError", cause: '{"errorMessage": "x is undefined"}' }, "failed with TypeError: x is undefined"],
  ])("words %j for a person", (ending, message) => {
    expect(failureOf(ending).message).toContain(message);
  });
});

describe("a small run", () => {
  it("is one of up to 10 splits and shards, unless memory is short or the user chose the sizes", () => {
    const small = (shards, settings, memoryMiB) => isSmall({ splits: 1, shards }, settings, { memoryMiB });
    expect([small(10, {}, 1500), small(1, { shardPoints: 9 }, 3008)]).toEqual([true, true]);
    expect([small(11, {}, 10_240), small(10, {}, 1024), small(2, { shardPoints: 9 }, 3008)]).toEqual([
      false,
      false,
      false,
    ]);
  });
});

describe("props", () => {
  const cloudwatch = { namespace: "AWS/EC2", metrics: ["CPUUtilization"] };

  it.each([
    "cron(0/15 8-17 ? * MON-FRI *)",
    "cron(15 10 ? * 6L 2027-2030)",
    "cron(0 8 ? JAN,jul 3#2 *)",
    "cron(*/5 20-2 L * ? *)",
    "cron(0 9 3W * ? *)",
    "rate(1 day)",
  ])("take the schedule %s", (schedule) => {
    expect(checkProps({ jobs: { cpu: { schedule } } }).jobs.cpu.schedule).toBe(schedule);
  });

  it("give a job that predicts chunks its lookback as a history, in which a chunk can wait", () => {
    const { cpu } = checkProps({ jobs: { cpu: { chunk: "1d", onDrop: "predict", lookback: "30d" } } }).jobs;
    expect([cpu.settings.history, cpu.lookback]).toEqual(["30d", undefined]);
  });

  it("are right in the docs", () => {
    const examples = [...readFileSync("docs/deploy.md", "utf8").matchAll(/^```json\n(.*?)^```$/gms)];
    expect(examples.length).toBeGreaterThan(0);
    for (const [, json] of examples) checkProps(JSON.parse(json));
    expect(Object.keys(checkProps(JSON.parse(readmeBlock("json"))).jobs)).toEqual(["ec2"]);
  });

  it.each([
    [{ jobs: { cpu: { chunck: "1d" } } }, 'In job cpu: There is no setting "chunck". Did you mean "chunk"?'],
    [{ jobs: { cpu: { k: 0 } } }, "In job cpu: --k cannot be 0"],
    [{ jobs: { "../x": {} } }, "A job cannot be named"],
    [{ jobs: { cpu: { schedule: "0 3 * * *" } } }, "cron(0 3 * * ? *)"],
    [{ jobs: { cpu: { schedule: "cron(0 3 * * * *)" } } }, "? for either the day of the month or the day of the week"],
    [{ jobs: { cpu: { schedule: "cron(0 3 ? * ? *)" } } }, "? for either"],
    [{ jobs: { cpu: { schedule: "cron(0 24 * * ? *)" } } }, "the hour as a number from 0 to 23"],
    [{ jobs: { cpu: { schedule: "cron(0 3 ? * 0-4 *)" } } }, "the day of the week as a number from 1 to 7"],
    [{ jobs: { cpu: { prefix: "s3://lake/cpu" } } }, "a folder within the input bucket"],
    [{ jobs: { cpu: { prefix: "hosts/*/cpu" } } }, "without *"],
    [{ jobs: { cpu: { minInterval: 5 } } }, "such as 15m"],
    [{ jobs: { cpu: { history: "7d", lookback: "7d" } } }, "Leave out lookback"],
    [{ jobs: { cpu: { source: { cloudwatch }, history: "7d" } } }, "pulled on the job's schedule"],
    [{ jobs: { cpu: { source: { cloudwatch }, schedule: "rate(1 day)" } } }, "pulled into the job's history"],
    [{ jobs: { cpu: { source: cloudwatch } } }, '{"cloudwatch": {"namespace"'],
    [
      { jobs: { cpu: { source: { cloudwatch: { namespace: "a" } }, schedule: "rate(1 day)", history: "7d" } } },
      "source.cloudwatch.metrics is missing",
    ],
    [{ notify: { webhook: "https://hooks.example/T0" } }, "Keep it in Secrets Manager"],
    [{ jobs: { a: { notify: "https://hooks.example/T0" } } }, "notify is for the command line"],
    [{ notify: { emails: "you@example.com" } }, "a list of addresses"],
    [{ notify: { email: ["you@example.com"] } }, '{"emails": ['],
    [{ jobs: { cpu: { lookback: "a month" } } }, "such as 30d"],
    [{ jobs: { cpu: { task: "windows", onDrop: "predict" } } }, "one of run, none"],
    [{ jobs: { calls: { task: "windows", lookback: "1d" } } }, "reads each file once"],
    [{ jobs: {} }, "at least one job"],
    [{ concurrency: 41 }, "from 1 to 40"],
    [{ memoryMB: 2048 }, 'Did you mean "memoryMiB"?'],
    [{ inputBucket: "lake" }, "a Bucket construct"],
  ])("%j are refused at synthesis", (props, message) => {
    expect(() => checkProps(props)).toThrow(message);
  });
});
