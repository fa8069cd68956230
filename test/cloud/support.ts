import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { queryAthena } from "../../cli/cloud/athena.ts";
import { Cloud } from "../../emulator/cloud.ts";
import { synthesize } from "../../emulator/synthesize.ts";
import { asObjects } from "../../shared/tables/query.ts";
import { longCsv, peakedFleet } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

/** Settings at which `FLEET` takes several splits, shards and rounds. */
export const SPREAD = { k: 3, features: "raw", sampleSize: 10, shardPoints: 800, splitBytes: 40_000 };
export const FLEET = longCsv(peakedFleet({ noise: 0.3 }));

export const stageOf = (event) => event.each ?? event.once ?? "plan";

/** Drops a file, lets all that follows from it happen, and returns its job's newest execution. */
export async function dropped(cloud, key, content) {
  await cloud.drop(key, content);
  await cloud.settle();
  return executionsOf(cloud, key.split("/")[0]).at(-1);
}

export const stateOf = ({ output }) => JSON.parse(output).state;

/** Runs a stack for the tests of one file. No test may leave a denied request behind. */
export function deployed(props, startBackends = undefined) {
  const stack = { cloud: undefined };
  const folder = mkdtempSync(join(tmpdir(), "seriesflock-stack-"));
  beforeAll(async () => {
    stack.cloud = await Cloud.start(synthesize(folder, props), startBackends);
  });
  afterEach(() => {
    stack.cloud.faults = {};
    expect(stack.cloud.denied.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await stack.cloud?.stop();
    rmSync(folder, { recursive: true, force: true });
  });
  return stack;
}

export const athena = async (cloud, sql) => asObjects(await queryAthena(sql, cloud.output));

export const executionsOf = (cloud, job) =>
  cloud.machine.executions.filter(({ input }) => JSON.parse(input).job === job);

export const announcedFor = (cloud, job) => cloud.announced.filter(({ detail }) => detail.job === job);

const ASSIGNMENTS = "series_id, chunk_start, cluster, distance, outlier_score, points, mean, stddev, sax, pc1, pc2";

export const assignmentsSql = (job) =>
  `SELECT ${ASSIGNMENTS} FROM latest_assignments WHERE job = '${job}' ORDER BY series_id, chunk_start`;

/** What the local runner makes of the same files. */
export async function localAssignments(files, settings) {
  const space = workspace();
  await space.run(
    Object.entries(files).map(([name, content]) => space.file(name, content)),
    settings,
  );
  return space.query(assignmentsSql("default"));
}
