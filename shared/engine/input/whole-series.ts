import { InputError } from "../../core/errors.ts";
import { type Settings, withoutUndefined } from "../../core/settings/index.ts";
import { flagOf, listed } from "../../core/wording.ts";
import type { Stores } from "../../stores/stores.ts";
import type { CheckedRequest, RunState } from "../stage.ts";
import { MANIFEST, plan } from "./plan.ts";

/** `plan`, for a task that takes each series whole and by itself. `defaults` replace those of clustering. */
export async function planWholeSeries(request: CheckedRequest, stores: Stores, defaults: object): Promise<RunState> {
  const { task, inputs } = request;
  const settings = { ...request.checked, ...defaults, ...withoutUndefined(request.settings) } as Settings;
  const unfit = (["chunk", "combine", "align", "holdout"] as const).find(
    (name) => settings[name] && settings[name] !== "window",
  );
  if (unfit)
    throw new InputError(`${flagOf(unfit)} is for clustering, and ${task} takes each series whole. Leave it out.`);
  const state = await plan({ ...request, checked: settings }, stores);
  if ((await MANIFEST.get(stores.objects, state)).roles.layout !== "table") return state;
  throw new InputError(
    `${listed(inputs, 3)}: ${task} needs series, and this reads as a table of plain records. Name the column of times with --time, or give --layout columns to take each column as a series.`,
  );
}
