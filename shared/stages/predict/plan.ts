import { InputError } from "../../job/errors.ts";
import type { RunRef } from "../../job/names.ts";
import { GROUPS, parseSettings, type Settings } from "../../job/settings/index.ts";
import { asFlags, listed, quoted } from "../../job/wording.ts";
import { gridAsSettings } from "../../series/grid.ts";
import type { ModelStore, Stores } from "../../stores/stores.ts";
import { loadModel, type Model, runsWithModels } from "../model.ts";
import { MANIFEST, type Manifest, planFiles } from "../plan.ts";
import { Slot } from "../scratch.ts";
import type { RunRequest, RunState } from "../stage.ts";

export interface Chosen {
  readonly modelRunId: string;
  readonly model: Model;
  /** How the request or its data differs from the model, where a prediction can be made all the same. */
  readonly warnings: readonly string[];
}

export const CHOSEN = new Slot<Chosen>("chosen");

/** Finds the model, and plans to read the input as its run did. */
export async function planPrediction(request: RunRequest, stores: Stores): Promise<RunState> {
  const asked = parseSettings(request.settings);
  const run = await findModel(stores.models, request.job, asked.run);
  const model = await loadModel(stores.models, run);
  const given = Object.entries(asked).filter(([name]) => request.settings[name as keyof Settings] !== undefined);
  const isFixed = ([name]: [string, unknown]): boolean => name in GROUPS.preparing || name in GROUPS.clustering;
  const free = given.filter((entry) => !isFixed(entry));
  const ignored = given.filter(isFixed).filter(([name, value]) => !isAsInModel(name, value, model));

  // The sizes of the model's tasks say nothing about this input.
  const unset = Object.fromEntries(Object.keys(GROUPS.running).map((name) => [name, undefined]));
  const settings = { ...model.settings, ...unset, ...Object.fromEntries(free), holdout: undefined, run: run.runId };
  const roles = { ...model.roles, ...Object.fromEntries(free.filter(([name]) => ROLES.includes(name))) };
  const files = await stores.inputs.list(request.inputs);
  const state = await planFiles(request, stores, { settings, files, roles }).catch((cause: unknown) => {
    if (!(cause instanceof InputError)) throw cause;
    const how = `The model of run ${run.runId} reads its input with ${asFlags(model.roles)}.`;
    throw new InputError(`${cause.message} ${how}`, { cause });
  });
  const difference = differenceInKind(await MANIFEST.get(stores.objects, state), model);
  if (difference) throw misfit(request.inputs, run.runId, difference);

  const warnings = ignored.map(
    (entry) => `${asFlags(Object.fromEntries([entry]))} has no effect: predict keeps to the settings of its model.`,
  );
  await CHOSEN.put(stores.objects, state, { modelRunId: run.runId, model, warnings });
  return state;
}

const ROLES = ["layout", "id", "time", "value"];

async function findModel(models: ModelStore, job: string, runId?: string): Promise<RunRef> {
  for await (const run of runsWithModels(models, job)) if (runId === undefined || run.runId === runId) return run;
  throw new InputError(
    runId === undefined
      ? `Job ${job} has no model yet. Fit one with seriesflock run, or name another --job or --store.`
      : `Job ${job} has no model from run ${quoted(runId)}. seriesflock runs lists the runs; those of the task run have models.`,
  );
}

/** As its run was told, or as that run worked it out. */
function isAsInModel(name: string, value: unknown, { settings, grid, dated, featurizer, ids }: Model): boolean {
  const worked = { ...gridAsSettings(grid, dated), features: featurizer.kind, k: ids.length };
  return [settings, worked].some((known: Record<string, unknown>) => String(value) === String(known[name]));
}

function differenceInKind({ dated, combined, roles, measures }: Manifest, model: Model): string | undefined {
  const isTable = roles.layout === "table";
  if (isTable !== Boolean(model.grid.fields)) {
    return isTable ? "it has plain records, and the model series" : "it has series, and the model plain records";
  }
  if (dated !== model.dated) {
    return dated ? "it has times, and the model only positions" : "it has only positions, and the model times";
  }
  const [own, wanted] = isTable
    ? [measures, model.grid.fields?.map(({ name }) => name) ?? []]
    : [combined, model.combined];
  const keyOf = (names: readonly string[]): string => {
    const lowered = names.map((name) => name.toLowerCase());
    return JSON.stringify(isTable ? lowered.sort() : lowered);
  };
  if (keyOf(own) === keyOf(wanted)) return undefined;
  return `its value columns are ${listed(own.map(quoted))}, and the model's ${listed(wanted.map(quoted))}`;
}

export function misfit(inputs: readonly string[], modelRunId: string, how: string): InputError {
  return new InputError(
    `${listed(inputs, 3)} does not fit the model of run ${modelRunId}: ${how}. Give data like the model's, or fit a new one with seriesflock run.`,
  );
}
