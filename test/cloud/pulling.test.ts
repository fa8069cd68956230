import { CloudWatchClient, GetMetricDataCommand, ListMetricsCommand } from "@aws-sdk/client-cloudwatch";
import { mockClient } from "aws-sdk-client-mock";
import { afterEach, expect, it, vi } from "vitest";
import { localStores } from "../../cli/local/stores.ts";
import { FINAL_ERRORS } from "../../shared/cloud/failure.ts";
import { pullSome } from "../../shared/cloud/pulling.ts";
import { START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const SOURCE = { namespace: "App", metrics: ["a", "b", "c", "d", "e"], last: "1d" };

afterEach(() => vi.useRealTimers());

function mocked() {
  vi.useFakeTimers({ toFake: ["Date"], now: START });
  const client = new CloudWatchClient();
  const cloudWatch = mockClient(client);
  cloudWatch.on(ListMetricsCommand).callsFake(({ MetricName }) => ({ Metrics: [{ Namespace: "App", MetricName }] }));
  const { objects } = localStores(workspace().store);
  return { cloudWatch, invoke: () => pullSome({ job: "app", startedAt: START }, SOURCE, client, objects) };
}

it("backfills over several invocations, each within Lambda's 15 minutes, and asks for nothing twice", async () => {
  const { cloudWatch, invoke } = mocked();
  cloudWatch.on(GetMetricDataCommand).callsFake(({ StartTime }) => {
    vi.setSystemTime(Date.now() + 4 * 60_000);
    return { MetricDataResults: [{ Id: "m0", StatusCode: "Complete", Timestamps: [StartTime], Values: [1] }] };
  });
  // Each metric takes four minutes, and none is begun after ten.
  expect(await invoke()).toMatchObject({ more: true, points: 3 });
  expect(await invoke()).toMatchObject({ more: false, points: 2 });
  expect(cloudWatch.commandCalls(GetMetricDataCommand)).toHaveLength(5);
});

it.each([
  ["InternalServiceError", true],
  ["AccessDeniedException", false],
])("after %s, whether the state machine tries again is %s", async (name, isRetried) => {
  const { cloudWatch, invoke } = mocked();
  cloudWatch.on(GetMetricDataCommand).rejects({ name, message: "No.", $metadata: {} });
  const error = await invoke().catch((thrown) => thrown);
  expect([error instanceof Error, !FINAL_ERRORS.includes(error.name)]).toEqual([true, isRetried]);
});
