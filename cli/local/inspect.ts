import { newRunId } from "../../shared/core/names.ts";
import { type Inspection, inspect } from "../../shared/engine/input/inspect.ts";
import { withTemporaryFolder } from "../../shared/stores/temporary.ts";
import type { AllSettingsInput } from "../../shared/tasks/registry.ts";
import { checkRequest } from "../../shared/tasks/registry.ts";
import { localStores } from "./stores.ts";

/** Reads files on this machine as a run would, with a temporary folder in place of the store. */
export function inspectLocally(inputs: readonly string[], settings: AllSettingsInput): Promise<Inspection> {
  const startedAt = Date.now();
  const request = { job: "default", runId: newRunId(startedAt), task: "inspect", inputs, settings, startedAt };
  return withTemporaryFolder((folder) => inspect(checkRequest(request), localStores(folder)));
}
