import { FolderModelStore, FolderObjectStore } from "../../shared/stores/folder.ts";
import { LocalInputs } from "../../shared/stores/local-inputs.ts";
import type { Stores } from "../../shared/stores/stores.ts";

export const DEFAULT_STORE = ".seriesflock";

export function localStores(folder = DEFAULT_STORE): Stores {
  return { objects: new FolderObjectStore(folder), models: new FolderModelStore(folder), inputs: new LocalInputs() };
}
