import { MANIFEST, type Manifest, planFiles } from "../../../engine/input/plan.ts";
import type { Slot } from "../../../engine/scratch.ts";
import type { CheckedRequest, RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import { checkMethod } from "../algorithms/suitability.ts";
import type { ClusterSettings } from "../settings/index.ts";

export const CLUSTER_MANIFEST = MANIFEST as Slot<Manifest<ClusterSettings>>;

export async function plan(request: CheckedRequest<ClusterSettings>, stores: Stores): Promise<RunState> {
  const [settings, files] = [request.checked, await stores.inputs.list(request.inputs)];
  return planFiles(request, stores, { settings, files, check: (isTable) => checkMethod(settings, isTable) });
}
