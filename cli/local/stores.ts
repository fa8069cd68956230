import type { Workspace } from "../../shared/core/workspace.ts";
import type { Flusher } from "../../shared/stores/flusher.ts";
import { folderModels, folderObjects } from "../../shared/stores/folder.ts";
import { LocalInputs } from "../../shared/stores/local-inputs.ts";
import type { Stores } from "../../shared/stores/stores.ts";

export const DEFAULT_STORE = ".seriesflock";

export function localStores(folder = DEFAULT_STORE, workspace?: Workspace, flusher?: Flusher): Stores {
  const objects = folderObjects(folder, workspace, flusher);
  return { objects, models: folderModels(folder, flusher), inputs: new LocalInputs(), workspace };
}
