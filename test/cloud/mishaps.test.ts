// What people and AWS do to a stack besides dropping files: lose events, start, stop and redrive runs, and crash.

import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { SFNClient, StartExecutionCommand } from "@aws-sdk/client-sfn";
import { describe, expect, it } from "vitest";
import { pruneRuns } from "../../cli/commands/prune.ts";
import { errorReply } from "../../emulator/gateway.ts";
import { failureOf } from "../../shared/cloud/failure.ts";
import { listRecords } from "../../shared/tables/records.ts";
import { longCsv, peakedFleet } from "../support/fleets.ts";
import { announcedFor, deployed, dropped, executionsOf } from "./support.ts";

const SMALL = { k: 2, features: "raw", detect: "none" };
const FLEET = longCsv(peakedFleet({ groups: 2, each: 4 }));

const stack = deployed({
  jobs: {
    ...Object.fromEntries(["lost", "stopped", "late", "redriven", "memory", "crash"].map((job) => [job, SMALL])),
    hourly: { ...SMALL, onDrop: "none", schedule: "rate(1 hour)" },
    console: { ...SMALL, onDrop: "none" },
  },
});

const typesOf = (job) => announcedFor(stack.cloud, job).map(({ type }) => type);

it("the periodic check finds a file that no event announced, and only once", async () => {
  const { cloud } = stack;
  await cloud.upload("lost/fleet.csv", FLEET);
  for (const _ of ["finds it", "knows it"]) {
    cloud.events.fireSweep();
    await cloud.settle();
    expect(typesOf("lost")).toEqual(["Run Finished"]);
  }
});

it("a schedule that fires on an empty folder starts nothing", async () => {
  const { cloud } = stack;
  await cloud.upload("hourly/_SUCCESS", "");
  cloud.events.fireSchedule("hourly", new Date().toISOString());
  await cloud.settle();
  expect([executionsOf(cloud, "hourly"), cloud.events.deadLetters]).toEqual([[], []]);
});

describe("an execution that is started by hand", () => {
  async function start(input) {
    const { cloud } = stack;
    const asked = {
      stateMachineArn: cloud.output.stateMachine,
      name: crypto.randomUUID(),
      input: JSON.stringify(input),
    };
    const { executionArn } = await new SFNClient().send(new StartExecutionCommand(asked));
    await cloud.settle();
    expect(cloud.events.deadLetters).toEqual([]);
    return cloud.machine.executions.find((execution) => execution.executionArn === executionArn);
  }

  it("runs the job that it names", async () => {
    await stack.cloud.upload("console/fleet.csv", FLEET);
    expect((await start({ job: "console" })).status).toBe("SUCCEEDED");
    expect(announcedFor(stack.cloud, "console")).toMatchObject([
      { type: "Run Finished", detail: { cause: "manual", series: 8 } },
    ]);
  });

  it.each([
    [{ Comment: "Insert your JSON here" }, 'Start it with {"job": "lost"}'],
    [{ job: "consol" }, "The jobs are lost, stopped"],
    [{ job: "console", runId: "mine" }, "leave runId out"],
  ])("says what is wrong with %j", async (input, message) => {
    expect(failureOf(await start(input)).message).toContain(message);
  });
});

describe("a run that is stopped while its Lambda goes on", () => {
  /** Stops the run when its worker makes that request, and lets the starter hear of it before the request goes through. */
  async function stopAt(job, isMoment) {
    const { cloud } = stack;
    const done = Promise.withResolvers();
    cloud.faults.task = (_event, pass) => pass().finally(done.resolve);
    cloud.faults.request = async (call, pass) => {
      if (call.caller !== cloud.worker.role || !isMoment(call)) return pass();
      cloud.faults = {};
      cloud.machine.stop(executionsOf(cloud, job)[0]);
      await cloud.events.deliver();
      return pass();
    };
    await cloud.drop(`${job}/fleet.csv`, FLEET);
    await cloud.events.deliver();
    await done.promise;
    await cloud.settle();
  }

  it("does not commit once it is announced as failed, unless it is redriven", async () => {
    const { cloud } = stack;
    await stopAt("stopped", ({ path }) => path.includes("/tables/runs/"));
    expect([typesOf("stopped"), await listRecords(cloud.stores.models, "stopped")]).toEqual([["Run Failed"], []]);
    cloud.machine.redrive(executionsOf(cloud, "stopped")[0]);
    await cloud.settle();
    expect(typesOf("stopped")).toEqual(["Run Failed", "Run Finished"]);
  });

  it("is announced as finished if its commit was under way", async () => {
    await stopAt("late", ({ operation, input }) => operation === "PutItem" && input.Item.name.S.startsWith("runs/"));
    expect(typesOf("late")).toEqual(["Run Finished"]);
    expect(await listRecords(stack.cloud.stores.models, "late")).toHaveLength(1);
  });
});

it("a redriven run that fails again is announced again", async () => {
  const { cloud } = stack;
  const execution = await dropped(cloud, "redriven/empty.csv", "");
  cloud.machine.redrive(execution);
  await cloud.settle();
  expect(typesOf("redriven")).toEqual(["Run Failed", "Run Failed"]);
});

it("running out of memory is not retried when it arrives as a crash", async () => {
  const { cloud } = stack;
  let tries = 0;
  cloud.faults.task = async () => {
    tries++;
    return {
      error: { errorType: "Runtime.ExitError", errorMessage: "Error: Runtime exited with error: signal: killed" },
    };
  };
  await dropped(cloud, "memory/fleet.csv", FLEET);
  expect([tries, announcedFor(cloud, "memory")[0].detail.reason]).toEqual([
    1,
    expect.stringContaining("out of memory"),
  ]);
});

describe("after a crash", () => {
  it("the next worker clears the copies that were left on its disk", async () => {
    const { cloud } = stack;
    cloud.worker.kill("all");
    const disk = cloud.worker.disk(0);
    const copy = join(disk, readdirSync(disk)[0] ?? "", "seriesflock-Ab12Cd", "input");
    mkdirSync(dirname(copy), { recursive: true });
    writeFileSync(copy, "left behind");
    cloud.faults.request = async (call, pass) =>
      call.operation === "PutObject" && call.path.includes("/tables/runs/")
        ? errorReply(call, "AccessDenied", "Refused.", 403)
        : pass();
    expect((await dropped(cloud, "crash/fleet.csv", FLEET)).status).toBe("FAILED");
    expect(existsSync(copy)).toBe(false);
  });

  it("prune finds the files of the run that failed, though its working data has expired", async () => {
    const { objects } = stack.cloud.stores;
    const filesOf = async (job) => (await objects.list("")).filter(({ key }) => key.includes(`/${job}/`));
    const prune = (since) => pruneRuns({ stack: "SeriesFlock" }, { keep: 1, since }, false);
    await objects.delete("scratch/");
    const [left, kept] = [await filesOf("crash"), await filesOf("lost")];
    expect(left.length).toBeGreaterThan(0);
    expect(await prune(Date.now() - 86_400_000)).toEqual([]);
    expect(await prune(Date.now())).toEqual([JSON.parse(executionsOf(stack.cloud, "crash")[0].input)]);
    expect([await filesOf("crash"), await filesOf("lost")]).toEqual([[], kept]);
  });
});
