import { expect, it } from "vitest";
import { localStores } from "../../cli/local/stores.ts";
import { workspace } from "../support/workspace.ts";
import { storeContract } from "./contract.ts";

storeContract("folder", () => localStores(workspace().store));

it("refuses a key that leads out of the folder", async () => {
  await expect(localStores(workspace().store).objects.put("a/../../b", new Uint8Array(1))).rejects.toThrow("leads out");
});
