import { newRunId } from "../../shared/job/names.ts";
import type { SettingsInput } from "../../shared/job/settings/index.ts";
import { type Inspection, inspect } from "../../shared/stages/inspect.ts";
import { withTemporaryFolder } from "../../shared/stores/temporary.ts";
import { localStores } from "./stores.ts";

/** Reads files on this machine as a run would, with a temporary folder in place of the store. */
export function inspectLocally(inputs: readonly string[], settings: SettingsInput): Promise<Inspection> {
  const startedAt = Date.now();
  const request = { job: "default", runId: newRunId(startedAt), task: "inspect", inputs, settings, startedAt };
  return withTemporaryFolder((folder) => inspect(request, localStores(folder)));
}
