import { InputError } from "../job/errors.ts";
import type { SettingsInput } from "../job/settings/index.ts";
import { flagOf, listed } from "../job/wording.ts";
import type { Stores } from "../stores/stores.ts";
import { MANIFEST, plan } from "./plan.ts";
import type { RunRequest, RunState } from "./stage.ts";

/** `plan`, for a task that takes each series whole and by itself. `defaults` replace those of clustering. */
export async function planWholeSeries(request: RunRequest, stores: Stores, defaults: SettingsInput): Promise<RunState> {
  const { task, inputs } = request;
  const given = Object.entries(request.settings).filter(([, value]) => value !== undefined);
  const settings: SettingsInput = { ...defaults, ...Object.fromEntries(given) };
  const unfit = (["chunk", "combine", "align", "holdout"] as const).find(
    (name) => settings[name] && settings[name] !== "window",
  );
  if (unfit)
    throw new InputError(`${flagOf(unfit)} is for clustering, and ${task} takes each series whole. Leave it out.`);
  const state = await plan({ ...request, settings }, stores);
  if ((await MANIFEST.get(stores.objects, state)).roles.layout !== "table") return state;
  throw new InputError(
    `${listed(inputs, 3)}: ${task} needs series, and this reads as a table of plain records. Name the column of times with --time, or give --layout columns to take each column as a series.`,
  );
}
