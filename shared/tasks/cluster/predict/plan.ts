import { formatDuration } from "../../../core/duration.ts";
import { InputError } from "../../../core/errors.ts";
import type { RunRef } from "../../../core/names.ts";
import { withoutUndefined } from "../../../core/settings/index.ts";
import { keeping } from "../../../core/settings/keeping.ts";
import { preparing } from "../../../core/settings/preparing.ts";
import { running } from "../../../core/settings/running.ts";
import { selecting } from "../../../core/settings/selecting.ts";
import { asFlags, listed, quoted } from "../../../core/wording.ts";
import { historyLength } from "../../../engine/history/stored.ts";
import { type Manifest, planFiles } from "../../../engine/input/plan.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { CheckedRequest, RunState } from "../../../engine/stage.ts";
import type { ModelStore, Stores } from "../../../stores/stores.ts";
import { hasNews } from "../../anomalies/news.ts";
import { type Model, settingsUsed } from "../model.ts";
import { loadModel, runsWithModels } from "../model-store.ts";
import { clustering } from "../settings/clustering.ts";
import type { ClusterSettings } from "../settings/index.ts";
import { checkMethod } from "../settings/suitability.ts";
import { CLUSTER_MANIFEST } from "../stages/plan.ts";

export interface Chosen {
  readonly modelRunId: string;
  readonly model: Model;
  /** How the request or its data differs from the model, where a prediction can be made all the same. */
  readonly warnings: readonly string[];
}

export const CHOSEN = new Slot<Chosen>("chosen");

/** Finds the model, and plans to read the input as its run did. */
export async function planPrediction(request: CheckedRequest<ClusterSettings>, stores: Stores): Promise<RunState> {
  const asked = request.checked;
  const run = await findModel(stores.models, request.job, asked.run);
  const model = await loadModel(stores.models, run);
  const given = Object.entries(asked).filter(([name]) => name in withoutUndefined(request.settings));
  const isFixed = ([name]: [string, unknown]): boolean => name in preparing || name in clustering;
  const free = given.filter((entry) => !isFixed(entry));
  const ignored = given.filter(isFixed).filter(([name, value]) => !isAsInModel(name, value, model));

  // The sizes of the model's tasks and the span of its data say nothing about this input, and the job's
  // history may have another length by now.
  const unset = Object.keys({ ...selecting, ...keeping, ...running }).map((name) => [name, undefined] as const);
  const own = Object.fromEntries([...unset, ...free]);
  const settings = { ...model.settings, by: model.by, ...own, holdout: undefined, run: run.runId };
  const roles = { ...model.roles, ...Object.fromEntries(free.filter(([name]) => ROLES.includes(name))) };
  // A history may have grown longer than a model of whole series, which then judges its newest part.
  const { align, length, step } = model.groups[0].grid;
  const history = await historyLength(settings.history, request.job, stores);
  if (history && (align === "window" || align === "pad")) settings.last ??= formatDuration(length * step);
  const check = (isTable: boolean): void => checkMethod(settings, isTable);
  const state = await planFiles(request, stores, { settings, roles, check, hasNews }).catch((cause: unknown) => {
    if (!(cause instanceof InputError)) throw cause;
    const how = `The model of run ${run.runId} reads its input with ${asFlags(model.roles)}.`;
    throw new InputError(`${cause.message} ${how}`, { cause });
  });
  const difference = differenceInKind(await CLUSTER_MANIFEST.get(stores.objects, state), model);
  if (difference) throw misfit(request.inputs, run.runId, difference);

  const warnings = ignored.map(
    (entry) => `${asFlags(Object.fromEntries([entry]))} has no effect: predict keeps to the settings of its model.`,
  );
  await CHOSEN.put(stores.objects, state, { modelRunId: run.runId, model, warnings });
  return state;
}

const ROLES = ["layout", "id", "time", "value"];

export async function hasModel(models: ModelStore, job: string): Promise<boolean> {
  for await (const _run of runsWithModels(models, job)) return true;
  return false;
}

async function findModel(models: ModelStore, job: string, runId?: string): Promise<RunRef> {
  for await (const run of runsWithModels(models, job)) if (runId === undefined || run.runId === runId) return run;
  throw new InputError(
    runId === undefined
      ? `Job ${job} has no model yet. Fit one with seriesflock run, or name another --job or --store.`
      : `Job ${job} has no model from run ${quoted(runId)}. seriesflock runs lists the runs; those of the task run have models.`,
  );
}

/** As its run was told, or as that run worked it out. */
function isAsInModel(name: string, value: unknown, model: Model): boolean {
  const known: Record<string, unknown>[] = [model.settings, settingsUsed(model)];
  return known.some((settings) => String(value) === String(settings[name]));
}

function differenceInKind({ dated, combined, roles, measures }: Manifest, model: Model): string | undefined {
  const [isTable, { fields }] = [roles.layout === "table", model.groups[0].grid];
  if (isTable && !fields) return "it has plain records, and the model series";
  if (!isTable && fields) return "it has series, and the model plain records";
  if (dated && !model.dated) return "it has times, and the model only positions";
  if (!dated && model.dated) return "it has only positions, and the model times";
  const [own, wanted] = isTable ? [measures, fields?.map(({ name }) => name) ?? []] : [combined, model.combined];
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
