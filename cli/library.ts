// The package's public interface. Everything exported here keeps working in every later release.

import { checkJobName } from "../shared/core/names.ts";
import { type Inspection, inspect as inspectInput } from "../shared/engine/input/inspect.ts";
import { asObjects, type QueryValue, queryStore } from "../shared/tables/query.ts";
import type { RunResult } from "../shared/tasks/cluster/result.ts";
import type { CorrelateResult } from "../shared/tasks/correlate/stages/publish.ts";
import type { ExplainResult } from "../shared/tasks/explain/result.ts";
import type { ForecastResult } from "../shared/tasks/forecast/result.ts";
import type { LevelsResult } from "../shared/tasks/levels/stages.ts";
import { type AllSettingsInput, TABLES } from "../shared/tasks/registry.ts";
import type { WindowsResult } from "../shared/tasks/windows/result.ts";
import { runLocally, type StoreOptions, type TaskOptions } from "./local/runner.ts";
import { localStores } from "./local/stores.ts";
import { withTrial } from "./local/trial.ts";

export { InputError, SeriesFlockError, StoreError } from "../shared/core/errors.ts";
export type { Incident } from "../shared/tasks/anomalies/result.ts";
export type { AllSettingsInput as Settings } from "../shared/tasks/registry.ts";
export type {
  CorrelateResult,
  ExplainResult,
  ForecastResult,
  Inspection,
  LevelsResult,
  QueryValue,
  RunResult,
  StoreOptions,
  TaskOptions as RunOptions,
  WindowsResult,
};

type Runs<Result> = (inputs: string | readonly string[], options?: TaskOptions) => Promise<Result>;

/** Clusters the series in files, folders or globs, and stores the result. Bad input rejects with an `InputError`. */
export const run: Runs<RunResult> = (inputs, options) => runLocally("run", inputs, options);

/** Assigns series to the clusters of the job's newest model, or that of the option `run`. Nothing is refitted. */
export const predict: Runs<RunResult> = (inputs, options) => runLocally("predict", inputs, options);

/** Says how the input would be read, and stores nothing. */
export function inspect(inputs: string | readonly string[], settings: AllSettingsInput = {}): Promise<Inspection> {
  return withTrial("inspect", [inputs].flat(), settings, inspectInput);
}

/** Adds the events in files that the job has not read to its windows and trends. */
export const windows: Runs<WindowsResult> = (inputs, options) => runLocally("windows", inputs, options);

/** Finds each series' strongest partners, and which of a pair leads. */
export const correlate: Runs<CorrelateResult> = (inputs, options) => runLocally("correlate", inputs, options);

/** Finds each series' `k` typical values; three if not given. */
export const levels: Runs<LevelsResult> = (inputs, options) => runLocally("levels", inputs, options);

/** Forecasts each series over the `horizon`, and says what runs out and what is too large. */
export const forecast: Runs<ForecastResult> = (inputs, options) => runLocally("forecast", inputs, options);

/** Finds what changed at the option `at`, and ranks the suspects. With the option `incident`, `inputs` may be empty. */
export const explain: Runs<ExplainResult> = (inputs, options) => runLocally("explain", inputs, options);

/** Runs one SELECT over the stored tables, and gives one object for each row. */
export async function query(sql: string, { store, job }: StoreOptions = {}): Promise<Record<string, QueryValue>[]> {
  return asObjects(await queryStore(sql, TABLES, localStores(store), job === undefined ? job : checkJobName(job)));
}
