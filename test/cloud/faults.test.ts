import { describe, expect, it } from "vitest";
import { errorReply } from "../../emulator/gateway.ts";
import {
  announcedFor,
  assignmentsSql,
  athena,
  deployed,
  dropped,
  executionsOf,
  FLEET,
  localAssignments,
  SPREAD,
  stageOf,
  stateOf,
} from "./support.ts";

const JOBS = ["twice", "killed", "throttled", "stale", "unheard", "missing", "bad", "starter"];
const stack = deployed({ jobs: { ...Object.fromEntries(JOBS.map((job) => [job, SPREAD])), small: { k: 3 } } });

async function expectUnharmed(job, settings = SPREAD) {
  const { cloud } = stack;
  const execution = await dropped(cloud, `${job}/fleet.csv`, FLEET);
  expect(execution.status, execution.cause).toBe("SUCCEEDED");
  expect(await athena(cloud, assignmentsSql(job))).toEqual(await localAssignments({ "fleet.csv": FLEET }, settings));
  expect(await athena(cloud, `SELECT count(*) AS n FROM runs WHERE job = '${job}'`)).toEqual([{ n: 1 }]);
  return execution;
}

const isWrite = ({ operation }) => /^(Put|Create|Update)/.test(operation);

describe("no result changes", () => {
  it("when each stage is invoked twice", async () => {
    stack.cloud.faults.task = (_event, pass) => pass().then(pass);
    await expectUnharmed("twice");
  });

  it("when each stage's Lambda dies after half its writes", async () => {
    const { cloud } = stack;
    // The first run counts each stage's writes, and the second dies among them.
    const [writes, killed] = [new Map(), new Set()];
    let [turn, stage, done] = [Promise.resolve(), "", 0];
    cloud.faults.task = (event, pass) => {
      turn = turn.then(() => {
        [stage, done] = [stageOf(event), 0];
        return pass();
      });
      return turn;
    };
    const onWrite = (act) => async (call, pass) => {
      const reply = await pass();
      if (call.caller === cloud.worker.role && isWrite(call)) act(++done);
      return reply;
    };
    cloud.faults.request = onWrite((count) => writes.set(stage, count));
    await dropped(cloud, "twice/fleet.csv", FLEET);
    cloud.faults.request = onWrite((count) => {
      if (killed.has(stage) || count < writes.get(stage) / 2) return;
      killed.add(stage);
      cloud.worker.kill("busy");
    });
    await expectUnharmed("killed");
    expect([...killed]).toEqual(expect.arrayContaining(["plan", "ingest", "assign", "update", "label", "publish"]));
  });

  it("when a small run dies midway, and a file lands before it is tried again", async () => {
    const { cloud } = stack;
    cloud.faults.request = async (call, pass) => {
      if (!call.path.includes("/tables/assignments/")) return pass();
      cloud.faults = {};
      await cloud.drop("small/late.csv", FLEET.replaceAll("g1", "h1"));
      cloud.worker.kill("busy");
      return pass();
    };
    await dropped(cloud, "small/fleet.csv", FLEET);
    expect(announcedFor(cloud, "small").map(({ detail }) => detail.series)).toEqual([60, 80]);
  });

  it("under throttles from Lambda, DynamoDB, S3 and Glue", async () => {
    const { cloud } = stack;
    const THROTTLES = {
      s3: ["SlowDown", 503],
      dynamodb: ["ProvisionedThroughputExceededException", 400],
      glue: ["ThrottlingException", 400],
    };
    const [calls, throttled] = [{ s3: 0, dynamodb: 0, glue: 0, lambda: 0 }, new Set()];
    const strikes = (service, every) => ++calls[service] % every === 0 && throttled.add(service);
    cloud.faults.task = async (_event, pass) =>
      strikes("lambda", 3)
        ? { error: { errorType: "Lambda.TooManyRequestsException", errorMessage: "Rate Exceeded." } }
        : pass();
    cloud.faults.request = async (call, pass) => {
      const [code, status] = THROTTLES[call.service] ?? [];
      return code && strikes(call.service, call.service === "glue" ? 15 : 50)
        ? errorReply(call, code, "Slow down.", status)
        : pass();
    };
    await expectUnharmed("throttled");
    expect(throttled.size).toBe(4);
  });

  it("when workers of the first round wake up in later ones", async () => {
    const { cloud } = stack;
    const sleepers = [];
    let woken = 0;
    cloud.faults.task = async (event, pass) => {
      const [stage, { round } = {}] = [stageOf(event), event.state ?? event.envelope?.state];
      if (round === 1 && ["assign", "update"].includes(stage)) sleepers.push(pass);
      if (round > 1 && ["update", "settle"].includes(stage))
        woken += (await Promise.all(sleepers.map((wake) => wake()))).length;
      return pass();
    };
    await expectUnharmed("stale");
    expect(woken).toBeGreaterThan(3);
  });

  it("when DynamoDB takes each write but the reply is lost", async () => {
    const heard = new Set();
    stack.cloud.faults.request = async (call, pass) => {
      const reply = await pass();
      const id = call.raw.headers["amz-sdk-invocation-id"];
      if (call.operation !== "PutItem" || heard.has(id)) return reply;
      heard.add(id);
      return errorReply(call, "InternalServerError", "Lost.", 500);
    };
    await expectUnharmed("unheard");
    expect(heard.size).toBeGreaterThan(3);
  });

  it("when the starter dies between taking its lock and starting the run", async () => {
    const { cloud } = stack;
    let deaths = 0;
    cloud.faults.request = async (call, pass) => {
      if (call.operation !== "StartExecution") return pass();
      deaths++;
      cloud.faults = {};
      cloud.starter.kill("busy");
      return errorReply(call, "InternalFailure", "Never started.", 500);
    };
    await expectUnharmed("starter");
    expect(deaths).toBe(1);
    expect(executionsOf(cloud, "starter")).toHaveLength(1);
  });
});

describe("a run that fails", () => {
  it("on a missing partial sum leaves the tables as they were, and frees its job", async () => {
    const { cloud } = stack;
    const { runId } = stateOf(await dropped(cloud, "missing/fleet.csv", FLEET));
    const shown = () =>
      Promise.all(
        ["latest_assignments", "assignments", "runs", "rejects"].map((table) =>
          athena(cloud, `SELECT DISTINCT run_id FROM ${table} WHERE job = 'missing'`),
        ),
      );
    cloud.faults.task = async (event, pass) =>
      event.each === "assign" && event.range[0] === 1 ? { result: [] } : pass();
    expect((await dropped(cloud, "missing/fleet.csv", `${FLEET}g0-0,never,1\n`)).status).toBe("FAILED");
    expect(announcedFor(cloud, "missing").at(-1)).toMatchObject({
      type: "Run Failed",
      detail: { badInput: false, reason: expect.stringMatching(/partial-000001-000001 is missing/) },
    });
    expect(await shown()).toEqual([[{ run_id: runId }], [{ run_id: runId }], [{ run_id: runId }], []]);

    cloud.faults = {};
    // The first file's bytes again, within the same second, would count as a repeat of its event.
    const next = stateOf(await dropped(cloud, "missing/fleet.csv", `${FLEET}\n`));
    expect((await shown())[0]).toEqual([{ run_id: next.runId }]);
  });

  it("on bad input is not tried again, and says why", async () => {
    const { cloud } = stack;
    const before = cloud.worker.outcomes.length;
    await dropped(cloud, "bad/empty.csv", "");
    expect(cloud.worker.outcomes).toHaveLength(before + 1);
    expect(announcedFor(cloud, "bad")).toMatchObject([
      {
        type: "Run Failed",
        detail: { badInput: true, reason: expect.stringMatching(/^s3:.*bad\/empty.csv is empty/) },
      },
    ]);
  });

  it("for want of a grant is caught by the check of policies", async () => {
    const { cloud } = stack;
    const { PutObjectCommand, S3Client } = await import("@aws-sdk/client-s3");
    const asWorker = new S3Client({
      forcePathStyle: true,
      credentials: { accessKeyId: cloud.worker.role, secretAccessKey: "emulated" },
    });
    await expect(
      asWorker.send(new PutObjectCommand({ Bucket: cloud.output.inputBucket, Key: "x", Body: "x" })),
    ).rejects.toThrow("not allowed s3:PutObject");
    expect(cloud.denied.splice(0)).toHaveLength(1);
  });
});
