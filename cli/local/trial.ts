import { newRunId } from "../../shared/core/names.ts";
import type { CheckedRequest } from "../../shared/engine/stage.ts";
import type { Stores } from "../../shared/stores/stores.ts";
import { withTemporaryFolder } from "../../shared/stores/temporary.ts";
import { type AllSettingsInput, checkRequest } from "../../shared/tasks/registry.ts";
import { localStores } from "./stores.ts";

/** For work that begins like a run and keeps nothing: lends a request, with a temporary folder in place of the store. */
export function withTrial<T>(
  task: string,
  inputs: readonly string[],
  settings: AllSettingsInput,
  use: (request: CheckedRequest, stores: Stores) => Promise<T>,
): Promise<T> {
  const startedAt = Date.now();
  const request = { job: "default", runId: newRunId(startedAt), task, inputs, settings, startedAt };
  return withTemporaryFolder((folder) => use(checkRequest(request), localStores(folder)));
}
