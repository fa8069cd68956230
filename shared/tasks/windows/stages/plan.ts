import { EmptyInputError, InputError } from "../../../core/errors.ts";
import type { Settings } from "../../../core/settings/index.ts";
import { quoted } from "../../../core/wording.ts";
import { Receipts } from "../../../engine/incremental/receipts.ts";
import { MANIFEST, type PlanOptions, planFiles } from "../../../engine/input/plan.ts";
import { type CheckedRequest, placesOf, type RunRequest, type RunState } from "../../../engine/stage.ts";
import { sum } from "../../../math/statistics.ts";
import type { Roles } from "../../../read/roles/roles.ts";
import { FILE_COLUMN } from "../../../read/table/added.ts";
import { joinedFile } from "../../../read/table/join.ts";
import { openTable } from "../../../read/table/open.ts";
import { isEmpty } from "../../../read/table/table.ts";
import { noneSelected, selectFiles } from "../../../stores/selection.ts";
import type { InputFile, Inputs, Stores } from "../../../stores/stores.ts";
import { findRecord } from "../../../tables/records.ts";
import { findArrivals, type Receipt } from "./arrivals.ts";
import { commitDrop, confirmedHead } from "./commit-drop.ts";
import { ARRIVALS, DROP, NO_EVENTS } from "./drop.ts";
import { settingsFor } from "./rules.ts";
import type { Page } from "./state.ts";
import { areUnrelated } from "./streams.ts";

type Work = Pick<RunState, "splits" | "shards"> & { readonly roles: Roles };

const PER_PAGE = { series: 1000, openRows: 50_000, events: 2.5e6 };

/** Takes the job's newest head, finds the files that it has not read, and divides the work. */
export async function planDrop(request: CheckedRequest, stores: Stores): Promise<RunState> {
  const [{ objects, models, inputs }, { job, runId, task, startedAt }] = [stores, request];
  const state = { job, runId, task, splits: 0, shards: 0, round: 0, done: false };
  const head = await confirmedHead(models, job);
  // A workflow that is started again after its commit must leave its own objects alone.
  if (await findRecord(models, state)) return commitDrop({ ...state, ended: true }, stores);
  const settings = settingsFor(request, head?.state);
  const [named, joined] = await Promise.all([inputs.list(request.inputs), joinedFile(settings, inputs)]);
  const selected = selectFiles(named, placesOf(request), settings);
  if (!head && selected.length === 0) throw noneSelected(named);
  const listed = selected.filter(({ key }) => key !== joined?.key);
  if (!head && listed.length === 0) throw new EmptyInputError(`${NO_EVENTS}: ${named[0].name} is the table of --join.`);
  const arrivals = await findArrivals(listed, inputs, new Receipts<Receipt>(objects, head?.state.files), settings);

  const fresh = arrivals.filter(({ repeat }) => !repeat);
  const files = fresh.map(({ file }) => file);
  const known = head && { ...head.state.roles, time: settings.time };
  const divideWith = (roles?: Roles): Promise<Work> => divide(request, stores, { settings, files, roles });
  const isIdle = known && !(await hasRows(files, inputs, settings));
  let work = isIdle ? { roles: known, splits: 0, shards: 1 } : await divideWith(known);
  if (!head && (await areUnrelated(files, inputs, work.roles, settings)))
    work = await divideWith({ ...work.roles, layout: "long", id: [FILE_COLUMN] });

  await ARRIVALS.put(objects, state, arrivals);
  await DROP.put(objects, state, {
    head,
    settings,
    roles: work.roles,
    startedAt,
    watermark: head?.state.watermark ?? Number.NEGATIVE_INFINITY,
    named: listed.length,
    files: files.length,
    earlier: fresh.flatMap(({ file, earlier }) => (earlier ? [[file.key, earlier] as const] : [])),
  });
  return { ...state, splits: work.splits, shards: countPages(head?.state.pages ?? [], work.shards) };
}

async function divide(request: RunRequest, stores: Stores, options: PlanOptions): Promise<Work> {
  const { splits, shards } = await planFiles(request, stores, { ...options, areEvents: true });
  const { roles, dated, derivedMetrics, estimatedPoints } = await MANIFEST.get(stores.objects, request);
  const name = options.files?.[0].name;
  if (!dated)
    throw new InputError(`Windows need the time of each event, and ${name} has none. Name its column with --time.`);
  if (derivedMetrics) {
    throw new InputError(
      `--derive ${quoted(derivedMetrics.derivations[0])} combines rows, and windows takes each event on its own. Derive from the columns of one row.`,
    );
  }
  // Sketches are less work than the events were, and each page is several files.
  const enough = Math.min(shards, Math.max(4, estimatedPoints / PER_PAGE.events));
  return { roles, splits, shards: options.settings.shardPoints ? shards : enough };
}

async function hasRows(files: readonly InputFile[], inputs: Inputs, settings: Settings): Promise<boolean> {
  for (const file of files) if (!isEmpty(await openTable(file, inputs, settings))) return true;
  return false;
}

/** Enough for the job's open windows and for the drop's size. Another count means rewriting every page, so it is slow to fall. */
function countPages(pages: readonly Page[], shards: number): number {
  const series = sum(pages.map((page) => page.series));
  const openRows = sum(pages.flatMap(({ open }) => open.map(({ rows }) => rows)));
  const needed = Math.max(shards, series / PER_PAGE.series, openRows / PER_PAGE.openRows);
  const wanted = 2 ** Math.ceil(Math.log2(needed));
  return wanted === pages.length / 2 ? pages.length : wanted;
}
