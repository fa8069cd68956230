import { MANIFEST, type Manifest, planFiles } from "../../../engine/input/plan.ts";
import type { Slot } from "../../../engine/scratch.ts";
import type { CheckedRequest, RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import { hasNews } from "../../anomalies/news.ts";
import type { ClusterSettings } from "../settings/index.ts";
import { checkMethod } from "../settings/suitability.ts";

export const CLUSTER_MANIFEST = MANIFEST as Slot<Manifest<ClusterSettings>>;

export async function plan(request: CheckedRequest<ClusterSettings>, stores: Stores): Promise<RunState> {
  const settings = request.checked;
  return planFiles(request, stores, { settings, hasNews, check: (isTable) => checkMethod(settings, isTable) });
}
