import { join } from "node:path";
import { formatDuration, parseDuration } from "../../shared/core/duration.ts";
import { errorMessage, InputError, StoreError } from "../../shared/core/errors.ts";
import { instantOf } from "../../shared/core/settings/selecting.ts";
import { counted, flagOf, grouped, quoted, shellWord } from "../../shared/core/wording.ts";
import { type PullPlan, type PullRequest, planPull } from "../../shared/pull/plan.ts";
import { prometheusSource } from "../../shared/pull/prometheus.ts";
import { prometheusApi } from "../../shared/pull/prometheus-api.ts";
import { pull as pullPoints } from "../../shared/pull/pull.ts";
import { checkCloudWatchSettings, checkPrometheusSettings } from "../../shared/pull/settings.ts";
import { describeSpan } from "../../shared/pull/spans.ts";
import { folderObjects } from "../../shared/stores/folder.ts";
import type { Flags, Invocation } from "../command.ts";
import { withLock } from "../local/lock.ts";
import { printResult } from "../terminal/print.ts";
import { withProgress } from "../terminal/progress.ts";

interface Connected extends Pick<PullRequest, "source" | "range"> {
  /** What a plan would take, for `--json` and in words. */
  forecast(plan: PullPlan): [figures: object, text: string];
}

const COMMON_FLAGS = ["out", "last", "until", "step", "late", "dryRun", "json"];

const SOURCES = new Map([
  ["prometheus", { flags: ["url", "query", "timeout"], connect: connectPrometheus }],
  ["cloudwatch", { flags: ["namespace", "metric", "dimension", "stat", "region"], connect: connectCloudWatch }],
]);

async function connectPrometheus({ url, query, timeout = "1m", last, step, late }: Flags): Promise<Connected> {
  const settings = checkPrometheusSettings({ url, queries: query, last, step, late });
  const api = prometheusApi(settings.url, { timeout: Math.ceil(parseDuration(String(timeout))) });
  return {
    source: prometheusSource(api, settings.queries),
    range: settings,
    forecast: ({ pieces }) => [{ calls: pieces.length }, `It takes ${counted(pieces.length, "request")}.`],
  };
}

async function connectCloudWatch(flags: Flags): Promise<Connected> {
  const { namespace, metric, dimension: dimensions, stat, region, last, step, late } = flags;
  const metrics = Array.isArray(metric) ? metric.join(",").split(",") : undefined;
  const settings = checkCloudWatchSettings({ namespace, metrics, dimensions, stat, last, step, late });
  const [{ CloudWatchClient }, { PATIENT }, { cloudWatchSource, estimateCost }] = await Promise.all([
    import("@aws-sdk/client-cloudwatch"),
    import("../../shared/cloud/clients.ts"),
    import("../../shared/pull/cloudwatch.ts"),
  ]);
  const client = new CloudWatchClient({ ...PATIENT, maxAttempts: 4, ...(region ? { region: String(region) } : {}) });
  return {
    source: cloudWatchSource(client, settings),
    range: settings,
    forecast(plan) {
      const cost = estimateCost(plan);
      const series = plan.queries.reduce((total, query) => total + (query.series ?? 0), 0);
      const price = cost.dollars < 0.01 ? "under $0.01" : `about $${cost.dollars.toFixed(2)}`;
      const text = `${grouped(series)} series take ${counted(cost.calls, "call")}, billed as ${counted(cost.metricsBilled, "metric")}: ${price}.`;
      return [{ series, ...cost }, text];
    },
  };
}

export async function pull({ operands: [name], flags }: Invocation): Promise<void> {
  const kind = SOURCES.get(name);
  if (!kind) throw new InputError(`There is no source ${quoted(name)}. Pull from prometheus or cloudwatch.`);
  const foreign = Object.keys(flags).find((flag) => !COMMON_FLAGS.includes(flag) && !kind.flags.includes(flag));
  if (foreign) throw new InputError(`pull ${name} does not take ${flagOf(foreign)}. Leave it out.`);
  const out = String(flags.out ?? "");
  if (!out && !flags.dryRun) throw new InputError("--out is missing: give the folder for the files.");
  const { forecast, ...connected } = await kind.connect(flags);
  const store = out ? folderObjects(out) : { get: async () => undefined, put: async () => {}, address: String };
  const until = instantOf(flags.until as string | undefined, "UTC");
  const request = { ...connected, destination: { store }, now: Date.now(), until };

  function tell(
    verb: string,
    { span, step }: Pick<PullPlan, "span" | "step">,
    figures: object,
    rest: string,
  ): Promise<void> {
    const range = { start: new Date(span.start), end: new Date(span.end), step: formatDuration(step) };
    return printResult(flags, { ...range, ...figures }, `${verb} ${describeSpan(span)}, every ${range.step}${rest}`);
  }

  if (flags.dryRun) {
    const warnings: string[] = [];
    const plan = await planPull(request, (warning) => warnings.push(warning));
    const [figures, text] = forecast(plan);
    return tell("Would pull", plan, { ...figures, warnings }, `.\n${text}`);
  }
  const result = await withProgress((onProgress) => intoFolder(out, () => pullPoints({ ...request, onProgress })));
  const { points, files, warnings } = result;
  const news = points === 0 ? "nothing new" : `${counted(points, "new point")} in ${counted(files.length, "file")}`;
  const figures = { points, files: files.map((key) => join(out, key)), warnings };
  await tell("Pulled", result, figures, `: ${news}.\nNext: seriesflock run ${shellWord(out)}`);
}

/** Two pulls that added to one file at once could lose each other's points. Taking the lock clears a killed pull's draft. */
function intoFolder<T>(folder: string, act: () => Promise<T>): Promise<T> {
  return withLock(folder, "pull", act, ({ pid }) => {
    throw new StoreError(`Process ${pid} is pulling into ${folder}. Wait for it to finish.`);
  }).catch((error) => {
    // The store's own message is about --store.
    if (!(error instanceof StoreError && /^Cannot write/.test(error.message))) throw error;
    throw new StoreError(
      `Cannot write to ${folder} (${errorMessage(error.cause)}). Free some space, or choose another --out.`,
    );
  });
}
