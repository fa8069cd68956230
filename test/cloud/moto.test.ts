// A second opinion: moto's own S3, DynamoDB, Glue and interpreter of state machines. Only the Lambdas stay ours.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { CreateDatabaseCommand, CreateTableCommand, GetPartitionsCommand, GlueClient } from "@aws-sdk/client-glue";
import {
  CreateStateMachineCommand,
  DescribeExecutionCommand,
  ListExecutionsCommand,
  SFNClient,
} from "@aws-sdk/client-sfn";
import { describe, expect, it, vi } from "vitest";
import { forwardTo, listen } from "../../emulator/gateway.ts";
import { asObjects, queryStore } from "../../shared/tables/query.ts";
import { TABLES } from "../../shared/tasks/registry.ts";
import { lacks } from "../support/programs.ts";
import { assignmentsSql, deployed, FLEET, localAssignments, SPREAD, stateOf } from "./support.ts";

const WAIT = { timeout: 150_000, interval: 250 };

async function startMoto(gatewayPort) {
  const probe = createServer();
  const port = await listen(probe);
  await once(probe.close(), "close");
  // Its state machines invoke their functions at MOTO_PORT.
  const moto = spawn("moto_server", ["-H", "127.0.0.1", "-p", port], {
    env: { ...process.env, MOTO_PORT: gatewayPort },
    stdio: "ignore",
  });
  await once(moto, "spawn");
  const config = {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ stepfunctions: { execute_state_machine: true } }),
  };
  await vi.waitFor(() => fetch(`http://127.0.0.1:${port}/moto-api/config`, config), WAIT);
  return {
    services: Object.fromEntries(["s3", "dynamodb", "states", "glue", "events"].map((name) => [name, forwardTo(port)])),
    stop: async () => void moto.kill("SIGKILL"),
  };
}

describe.skipIf(lacks("moto_server"))("on moto", () => {
  const stack = deployed({ jobs: { spread: SPREAD } }, startMoto);

  it("a dropped file gives the local runner's assignments", async () => {
    const { template, events, stores, output } = stack.cloud;
    const [sfn, glue] = [new SFNClient(), new GlueClient()];
    const [{ name, DefinitionString: definition, RoleArn: roleArn }] = template.all("StepFunctions::StateMachine");
    const { stateMachineArn } = await sfn.send(new CreateStateMachineCommand({ name, definition, roleArn }));
    await glue.send(new CreateDatabaseCommand(template.all("Glue::Database")[0]));
    for (const table of template.all("Glue::Table")) await glue.send(new CreateTableCommand(table));

    await stack.cloud.drop("spread/fleet.csv", FLEET);
    await events.deliver();
    const [{ executionArn }] = (await sfn.send(new ListExecutionsCommand({ stateMachineArn }))).executions;
    const ended = await vi.waitUntil(async () => {
      const execution = await sfn.send(new DescribeExecutionCommand({ executionArn }));
      return execution.status !== "RUNNING" && execution;
    }, WAIT);
    expect(ended.status, ended.cause).toBe("SUCCEEDED");

    const { shards, round, runId } = stateOf(ended);
    expect(Math.min(shards, round)).toBeGreaterThan(1);
    const found = await queryStore(assignmentsSql("spread"), TABLES, stores);
    expect(asObjects(found)).toEqual(await localAssignments({ "fleet.csv": FLEET }, SPREAD));
    const { Partitions } = await glue.send(
      new GetPartitionsCommand({ DatabaseName: output.database, TableName: "latest_assignments" }),
    );
    expect(Partitions).toMatchObject([
      { StorageDescriptor: { Location: `s3://${output.resultsBucket}/tables/assignments/spread/${runId}/` } },
    ]);
  });
});
