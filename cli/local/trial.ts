import type { CheckedRequest } from "../../shared/engine/stage.ts";
import type { Stores } from "../../shared/stores/stores.ts";
import { withTemporaryFolder } from "../../shared/stores/temporary.ts";
import { type AllSettingsInput, newRequest } from "../../shared/tasks/registry.ts";
import { localStores } from "./stores.ts";

/** For work that begins like a run and keeps nothing: lends a request, with a temporary folder in place of the store. */
export function withTrial<T>(
  task: string,
  inputs: readonly string[],
  settings: AllSettingsInput,
  use: (request: CheckedRequest, stores: Stores) => Promise<T>,
): Promise<T> {
  return withTemporaryFolder((folder) => use(newRequest("default", task, inputs, settings), localStores(folder)));
}
