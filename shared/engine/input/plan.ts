import { resolve } from "node:path";
import { InputError } from "../../core/errors.ts";
import type { RunRef } from "../../core/names.ts";
import { type Settings, withoutUndefined } from "../../core/settings/index.ts";
import { reading } from "../../core/settings/reading.ts";
import type { Roles } from "../../read/roles/roles.ts";
import { withParquetSizes } from "../../read/sizes.ts";
import { planSplits, type Split, type Survey, survey } from "../../read/splits.ts";
import { joinedFile } from "../../read/table/join.ts";
import { testHaving } from "../../series/having.ts";
import { checkTableSettings } from "../../series/records.ts";
import type { Evidence } from "../../series/values/evidence.ts";
import type { Guessed } from "../../series/values/guesses.ts";
import { checkSpan } from "../../series/values/span.ts";
import { noneSelected, selectFiles } from "../../stores/selection.ts";
import type { ByteRange, InputFile, Inputs, ObjectStore, Stores } from "../../stores/stores.ts";
import type { Source } from "../../tables/records.ts";
import { divideAroundFaults } from "../history/bad-files.ts";
import type { HistorySummary, Intake } from "../history/state.ts";
import { historyLength } from "../history/stored.ts";
import { holidayRegion } from "../holidays.ts";
import { listMutes, type Mute } from "../mutes.ts";
import { Slot } from "../scratch.ts";
import { type CheckedRequest, placesOf, type RunRequest, type RunState } from "../stage.ts";
import { chooseSizes } from "./sizing.ts";

/** What every later stage knows about the run. */
export interface Manifest<S extends Settings = Settings> extends Survey {
  readonly settings: S & Guessed;
  readonly startedAt: number;
  /** Points before this time are left out. */
  readonly since?: number;
  /** The input as the user named it, for messages. */
  readonly inputs: readonly string[];
  readonly source?: Source;
  readonly files: number;
  /** The measures that `--combine` makes into one series; otherwise none. */
  readonly combined: readonly string[];
  readonly shardPoints: number;
  /** The job's, as the run began. */
  readonly mutes?: readonly Mute[];
  /** The region of `--holidays`, as given or remembered. */
  readonly holidays?: string;
  /** Where `readSplit` finds each. */
  readonly splitRanges: readonly ByteRange[];
  /** With `--history`, once the new files are kept. `files` then counts all that are. */
  readonly history?: Intake & { readonly summary: HistorySummary };
  /** What all shards together say about the values, once they are assembled. The guesses are among the settings. */
  readonly agreed?: Pick<Evidence, "newest" | "varying"> & { readonly warnings: readonly string[] };
}

/** What the work on one shard has at hand. */
export interface ShardWork {
  readonly state: RunState;
  readonly shard: number;
  readonly manifest: Manifest;
  readonly stores: Stores;
}

export const MANIFEST = new Slot<Manifest>("manifest");
/** One object, of which each task reads its own range: the whole of it may list a million files. */
const SPLITS = new Slot<Split>("splits");

export function readSplit(objects: ObjectStore, run: RunRef, { splitRanges }: Manifest, split: number): Promise<Split> {
  return SPLITS.get(objects, run, splitRanges[split]);
}

export async function readSplits(objects: ObjectStore, run: RunRef): Promise<Split[]> {
  return SPLITS.getMany(objects, run, (await MANIFEST.get(objects, run)).splitRanges);
}

/** Lists the input, settles how to read it, and divides the work. */
export async function plan(request: CheckedRequest, stores: Stores): Promise<RunState> {
  return planFiles(request, stores, { settings: request.checked });
}

export interface PlanOptions {
  readonly settings: Settings & { readonly holidays?: string };
  /** If absent, those that the request names; with `--history`, those of them that are new. */
  readonly files?: readonly InputFile[];
  /** As an earlier run settled them. */
  readonly roles?: Roles;
  /** Whether each row is an event to be counted, so that the rows need not make regular series. */
  readonly areEvents?: boolean;
  /** Refuses settings of the task's own, once it is known whether the input is a table of plain records. */
  readonly check?: (isTable: boolean) => void;
  /** With `--history`: whether a result calls something new. A later run with no new files then cannot repeat it. */
  hasNews?(result: unknown): boolean;
}

/** `plan`, for a task that picks its own settings or files. */
export async function planFiles(request: RunRequest, stores: Stores, options: PlanOptions): Promise<RunState> {
  const { objects, inputs } = stores;
  const history = options.files ? undefined : await historyLength(options.settings.history, request.job, stores);
  const [settings, { check }] = [{ ...options.settings, history }, options];
  const hasHistory = history !== undefined;
  const [mutes, holidays] = options.files
    ? []
    : await Promise.all([
        listMutes(stores.models, request.job),
        holidayRegion(settings.holidays, request.job, stores.models),
      ]);
  const { files, found } = hasHistory
    ? await (await import("../history/plan.ts")).planHistory(request, stores, { ...options, settings })
    : await surveyAll(request, inputs, { ...options, settings });
  if (found.roles.layout === "table") checkTableSettings(settings);
  check?.(found.roles.layout === "table");
  await checkFit(settings, found);
  checkSpan(settings, found.dated);
  const { splitBytes, shardPoints, shards } = chooseSizes(found, settings);
  const divide = (some: readonly InputFile[]): Promise<Split[]> =>
    planSplits({ files: some, inputs, settings }, found.roles, splitBytes);
  const splits = await (hasHistory ? divideAroundFaults(files, divide) : divide(files));
  const { job, runId, task, startedAt } = request;
  await MANIFEST.put(objects, request, {
    ...found,
    settings,
    startedAt,
    since: found.dated ? request.since : undefined,
    inputs: hasHistory ? [`the history of job ${job}`] : request.inputs.slice(0, 10),
    source: sourceOf(request, settings),
    files: files.length,
    combined: settings.combine ? found.measures : [],
    shardPoints,
    mutes,
    holidays,
    splitRanges: await SPLITS.putMany(objects, request, splits),
  });
  return { job, runId, task, splits: splits.length, shards, round: 0, done: false, ...(hasHistory && { hasHistory }) };
}

/** A record has room for no more. */
const MOST_RECORDED_INPUTS = 200;

/** A history needs no input to be read again. */
function sourceOf({ inputs: named, prefix, since }: RunRequest, settings: Settings): Source | undefined {
  const whole = (path: string): string => (path.startsWith("s3://") ? path : resolve(path));
  const inputs = settings.history === undefined ? named.map(whole) : [];
  const { transform, aggregate, step, workload, histograms, join } = settings;
  const own = Object.fromEntries(Object.entries(settings).filter(([name]) => name in reading));
  const history = settings.history === undefined ? { history: "none", join: join && whole(join) } : {};
  const kept = withoutUndefined({ ...own, transform, aggregate, step, workload, histograms, ...history });
  return inputs.length > MOST_RECORDED_INPUTS ? undefined : { inputs, prefix, since, settings: kept };
}

async function surveyAll(
  request: RunRequest,
  inputs: Inputs,
  { settings, files: given, roles, areEvents }: PlanOptions,
): Promise<{ files: readonly InputFile[]; found: Survey }> {
  const named = given ?? (await inputs.list(request.inputs));
  const listed = given ?? selectFiles(named, placesOf(request), settings);
  if (!given && listed.length === 0) throw noneSelected(named);
  // The table of --join often lies in the same folder as the data.
  const joined = await joinedFile(settings, inputs);
  const data = listed.length > 1 ? listed.filter(({ key }) => key !== joined?.key) : listed;
  const files = await withParquetSizes(data, inputs);
  return { files, found: await survey({ files, inputs, settings }, roles, areEvents) };
}

/** Refuses settings that do not suit the input or each other, before any work is done. */
async function checkFit(
  { chunk, step, align, combine, having }: Settings,
  { dated, measures, roles }: Survey,
): Promise<void> {
  if (chunk !== undefined && align !== undefined) {
    throw new InputError("--align is for whole series, and --chunk aligns by the calendar. Give only one of them.");
  }
  if (chunk !== undefined && !dated && step === undefined) {
    throw new InputError(
      "--chunk needs times, and the input has only positions. Give the time between them, as in --step 5m.",
    );
  }
  if (combine && (measures.length < 2 || roles.layout !== "long")) {
    throw new InputError(
      "--combine joins several value columns of one id. Give --layout long and two or more, as in --value cpu,memory.",
    );
  }
  if (having !== undefined) await testHaving(having, []);
}
