// What `--notify` and `--metrics-file` do with a result, wherever the run took place.

import { accessSync, constants, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { SECOND } from "../shared/core/duration.ts";
import { errorCode, errorMessage, InputError } from "../shared/core/errors.ts";
import { counted } from "../shared/core/wording.ts";
import type { TaskResult } from "../shared/engine/run-summary.ts";
import type { Gauge, Task } from "../shared/engine/task.ts";
import { deliver, enqueue } from "../shared/notify/delivery.ts";
import { targetOf } from "../shared/notify/webhook.ts";
import type { ModelStore } from "../shared/stores/stores.ts";
import type { AllSettingsInput } from "../shared/tasks/registry.ts";

/** Gives the result with a warning for whatever failed. */
type Teller = <Result extends TaskResult>(result: Result, models: ModelStore) => Promise<Result>;

/** Checks the settings before the run. A task without incidents tells nothing, so that a config file can serve all. */
export function tellerFor(task: Task, settings: AllSettingsInput): Teller {
  const { notify, metricsFile }: AllSettingsInput = task.alerts ? settings : {};
  const target = notify === undefined ? undefined : targetOf(notify);
  if (notify !== undefined && !target)
    throw new InputError("--notify needs a URL that starts with https://, http:// or alertmanager+http://.");
  if (metricsFile !== undefined) checkWritable(metricsFile);
  const startedAt = Date.now();

  return async (result, models) => {
    const warnings = [...result.warnings];
    if (target) await enqueue(models, target, task, result);
    const { waiting = 0, reason = undefined } = target ? await deliver(models, target, result.job) : {};
    if (waiting > 0)
      warnings.push(`--notify could not deliver ${counted(waiting, "message")} (${reason}). The next run tries again.`);
    try {
      if (metricsFile !== undefined) writeMetrics(metricsFile, result.job, gaugesOf(task, result, startedAt, waiting));
    } catch (error) {
      warnings.push(`--metrics-file was not written (${errorMessage(error)}).`);
    }
    return { ...result, warnings };
  };
}

function checkWritable(path: string): void {
  try {
    accessSync(dirname(path), constants.W_OK);
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return;
  } catch (cause) {
    throw new InputError(`--metrics-file ${path} cannot be written (${errorCode(cause)}). Check its folder.`, {
      cause,
    });
  }
  throw new InputError(`--metrics-file ${path} is a folder. Name a file in it, such as seriesflock.prom.`);
}

function gaugesOf(task: Task, result: TaskResult, startedAt: number, undelivered: number): Gauge[] {
  const now = Date.now();
  return [
    { name: "last_success_timestamp_seconds", help: "When the job's last run ended.", value: now / SECOND },
    { name: "run_duration_seconds", help: "How long it took.", value: (now - startedAt) / SECOND },
    { name: "series", help: "The series that it had.", value: result.series },
    { name: "rejected_values", help: "The rows and values that it set aside.", value: result.rejected },
    { name: "undelivered_messages", help: "The messages that --notify could not deliver.", value: undelivered },
    ...(task.gauges?.(result) ?? []),
  ];
}

/** In Prometheus' text format. Job names need no escapes, and `job` is a label that Prometheus sets itself. */
function writeMetrics(path: string, job: string, gauges: readonly Gauge[]): void {
  const lines = gauges.flatMap(({ name, help, labels, value }, i) => {
    const full = `seriesflock_${name}`;
    const pairs = Object.entries({ job_name: job, ...labels }).map(([label, text]) => `${label}="${text}"`);
    const head = name === gauges[i - 1]?.name ? [] : [`# HELP ${full} ${help}`, `# TYPE ${full} gauge`];
    return [...head, `${full}{${pairs.join(",")}} ${value}`];
  });
  const draft = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, `${lines.join("\n")}\n`);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
