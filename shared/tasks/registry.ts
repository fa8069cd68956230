// What follows from the list of tasks, for the code that runs any of them.

import * as z from "zod";
import { InputError } from "../core/errors.ts";
import { newRunId } from "../core/names.ts";
import type { Settings, SettingsGroup, SettingsInput } from "../core/settings/index.ts";
import { keeping } from "../core/settings/keeping.ts";
import { NOTES, refusal } from "../core/settings/kinds.ts";
import { preparing } from "../core/settings/preparing.ts";
import { reading } from "../core/settings/reading.ts";
import { running } from "../core/settings/running.ts";
import { selecting } from "../core/settings/selecting.ts";
import { telling, withoutTelling } from "../core/settings/telling.ts";
import { flagOf, nearest, quoted } from "../core/wording.ts";
import { type CheckedRequest, type RunRequest, type RunState, type Step, stagesOf } from "../engine/stage.ts";
import type { Task } from "../engine/task.ts";
import { rejects } from "../tables/rejects.ts";
import { runs } from "../tables/runs.ts";
import type { TableDefinition } from "../tables/table.ts";
import { TASK_LIST } from "./index.ts";

export const TASKS: readonly Task[] = TASK_LIST;
export const DEFAULT_TASK = TASK_LIST[0].name;

type ListedTask = (typeof TASK_LIST)[number];
/** The tasks that a deployed job can have. */
export type JobTaskName = Exclude<ListedTask, { readonly appliesModel: object }>["name"];
/** The tasks that apply another task's model. */
export type ApplyingTaskName = Extract<ListedTask, { readonly appliesModel: object }>["name"];

export function taskNamed(name: string): Task {
  const task = TASKS.find((candidate) => candidate.name === name);
  if (task) return task;
  throw new InputError(`There is no task ${quoted(name)}. Choose from ${TASKS.map(({ name }) => name).join(", ")}.`);
}

export const stageNamed = ({ task }: RunState, name: string): Step | undefined =>
  stagesOf(taskNamed(task).workflow).find((stage) => stage.name === name);

export const TABLES: readonly TableDefinition[] = [runs, ...TASKS.flatMap(({ tables }) => tables), rejects];

export const GROUPS: Readonly<Record<string, SettingsGroup>> = Object.assign(
  { reading, selecting, preparing },
  ...TASKS.map(({ settings }) => settings),
  { keeping, telling, running },
);

type ValuesOf<T> = T extends object ? T[keyof T] : never;
type Intersection<U> = (U extends unknown ? (member: U) => void : never) extends (all: infer I) => void ? I : never;
type TaskGroups = Extract<Intersection<ValuesOf<ListedTask["settings"]>>, SettingsGroup>;

/** The settings of all tasks. One config file may serve several commands, so each accepts them all. */
export type AllSettings = Settings<TaskGroups & typeof telling>;
export type AllSettingsInput = SettingsInput<TaskGroups & typeof telling>;

export const SETTINGS: SettingsGroup = Object.assign({}, ...Object.values(GROUPS));
const schema = z.strictObject(SETTINGS);

export function parseSettings(input: unknown): AllSettings {
  const result = schema.safeParse(input, { jitless: true });
  if (result.success) return result.data as AllSettings;
  const [issue] = result.error.issues;
  if (issue.code === "unrecognized_keys") {
    const meant = nearest(issue.keys[0], Object.keys(SETTINGS));
    const cure = meant ? `Did you mean "${meant}"?` : "seriesflock run --help lists the settings.";
    throw new InputError(`There is no setting ${quoted(issue.keys[0])}. ${cure}`);
  }
  if (issue.path.length === 0) throw new InputError('Settings must be an object, such as {"k": 8}.');
  const name = String(issue.path[0]);
  throw refusal(flagOf(name), Object(input)[name], NOTES.get(SETTINGS[name])?.expects);
}

export function checkRequest<Request extends RunRequest>(request: Request): Request & CheckedRequest {
  const settings = withoutTelling(request.settings);
  return { ...request, settings, checked: parseSettings(settings) };
}

/** For a run that starts now. */
export function newRequest(job: string, task: string, inputs: readonly string[], settings: object): CheckedRequest {
  const startedAt = Date.now();
  return checkRequest({ job, runId: newRunId(startedAt), task, inputs, settings, startedAt });
}
