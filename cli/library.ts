// The package's public interface. Everything exported here keeps working in every later release.

import type { Inspection } from "../shared/engine/input/inspect.ts";
import { asObjects, type QueryValue } from "../shared/tables/query.ts";
import type { Incident } from "../shared/tasks/anomalies/result.ts";
import type { RunResult } from "../shared/tasks/cluster/result.ts";
import type { CorrelateResult } from "../shared/tasks/correlate/stages/publish.ts";
import type { ExplainResult } from "../shared/tasks/explain/result.ts";
import type { ForecastResult } from "../shared/tasks/forecast/result.ts";
import type { LevelsResult } from "../shared/tasks/levels/stages.ts";
import type { AllSettingsInput } from "../shared/tasks/registry.ts";
import type { WindowsResult } from "../shared/tasks/windows/result.ts";
import { inspectLocally } from "./local/inspect.ts";
import { localSource } from "./local/reader.ts";
import { runLocally, type StoreOptions, type TaskOptions } from "./local/runner.ts";

export { InputError, SeriesFlockError, StoreError } from "../shared/core/errors.ts";
export type { AllSettingsInput as Settings } from "../shared/tasks/registry.ts";
export type {
  CorrelateResult,
  ExplainResult,
  ForecastResult,
  Incident,
  Inspection,
  LevelsResult,
  QueryValue,
  RunResult,
  StoreOptions,
  TaskOptions as RunOptions,
  WindowsResult,
};

/** Clusters the series in files, folders or globs, and stores the result. Bad input rejects with an `InputError`. */
export function run(inputs: string | readonly string[], options: TaskOptions = {}): Promise<RunResult> {
  return runLocally<RunResult>("run", inputs, options);
}

/** Assigns series to the clusters of the job's newest model, or that of the option `run`. Nothing is refitted. */
export function predict(inputs: string | readonly string[], options: TaskOptions = {}): Promise<RunResult> {
  return runLocally<RunResult>("predict", inputs, options);
}

/** Says how the input would be read, and stores nothing. */
export function inspect(inputs: string | readonly string[], settings: AllSettingsInput = {}): Promise<Inspection> {
  return inspectLocally([inputs].flat(), settings);
}

/** Adds the events in files that the job has not read to its windows and trends. */
export function windows(inputs: string | readonly string[], options: TaskOptions = {}): Promise<WindowsResult> {
  return runLocally<WindowsResult>("windows", inputs, options);
}

/** Finds each series' strongest partners, and which of a pair leads. */
export function correlate(inputs: string | readonly string[], options: TaskOptions = {}): Promise<CorrelateResult> {
  return runLocally<CorrelateResult>("correlate", inputs, options);
}

/** Finds each series' `k` typical values; three if not given. */
export function levels(inputs: string | readonly string[], options: TaskOptions = {}): Promise<LevelsResult> {
  return runLocally<LevelsResult>("levels", inputs, options);
}

/** Forecasts each series over the `horizon`, and says what runs out and what is too large. */
export function forecast(inputs: string | readonly string[], options: TaskOptions = {}): Promise<ForecastResult> {
  return runLocally<ForecastResult>("forecast", inputs, options);
}

/** Finds what changed at the option `at`, and ranks the suspects. With the option `incident`, `inputs` may be empty. */
export function explain(inputs: string | readonly string[], options: TaskOptions = {}): Promise<ExplainResult> {
  return runLocally<ExplainResult>("explain", inputs, options);
}

/** Runs one SELECT over the stored tables, and gives one object for each row. */
export async function query(sql: string, options: StoreOptions = {}): Promise<Record<string, QueryValue>[]> {
  return asObjects(await localSource(options).query(sql));
}
