import { EmptyInputError, InputError } from "../../../core/errors.ts";
import type { Settings } from "../../../core/settings/index.ts";
import { quoted } from "../../../core/wording.ts";
import { Trie } from "../../../engine/incremental/trie.ts";
import { MANIFEST, type PlanOptions, planFiles } from "../../../engine/input/plan.ts";
import { type CheckedRequest, placesOf, type RunRequest, type RunState } from "../../../engine/stage.ts";
import { sum } from "../../../math/statistics.ts";
import type { Roles } from "../../../read/roles/roles.ts";
import { joinedFile } from "../../../read/table/join.ts";
import { openTable } from "../../../read/table/open.ts";
import { isEmpty } from "../../../read/table/table.ts";
import { tablePrefix } from "../../../stores/keys.ts";
import { noneSelected, selectFiles } from "../../../stores/selection.ts";
import type { InputFile, Inputs, Stores } from "../../../stores/stores.ts";
import { findHead } from "../../../tables/head.ts";
import { rejects } from "../../../tables/rejects.ts";
import { findArrivals, type Receipt } from "./arrivals.ts";
import { ARRIVALS, DROP, NO_EVENTS } from "./drop.ts";
import { confirmDrop, REQUEST } from "./recover.ts";
import { settingsFor } from "./rules.ts";
import type { JobState, Page } from "./state.ts";
import { windowHeads } from "./state.ts";

const PER_PAGE = { series: 1000, openRows: 50_000, events: 2.5e6 };

/** Only stores the request. The work is divided in `choose`, which may have to run again. */
export async function planDrop(request: CheckedRequest, { objects }: Stores): Promise<RunState> {
  const { job, runId, task } = request;
  await REQUEST.put(objects, request, request);
  return { job, runId, task, splits: 1, shards: 1, round: 0, done: false };
}

/** Takes the job's newest head, finds the files that it has not read, and divides the work. */
export async function choose(state: RunState, stores: Stores): Promise<RunState> {
  const { objects, models, inputs } = stores;
  const [request, head] = await Promise.all([REQUEST.get(objects, state), findHead<JobState>(models, state.job)]);
  // A workflow that is started again after its commit must leave its own objects alone.
  if (await confirmDrop(state, models)) return { ...state, done: true };
  const settings = settingsFor(request, head?.state);
  const [named, joined] = await Promise.all([inputs.list(request.inputs), joinedFile(settings, inputs)]);
  const selected = selectFiles(named, placesOf(request), settings);
  if (!head && selected.length === 0) throw noneSelected(named);
  const listed = selected.filter(({ key }) => key !== joined?.key);
  if (!head && listed.length === 0) throw new EmptyInputError(`${NO_EVENTS}: ${named[0].name} is the table of --join.`);
  const arrivals = await windowHeads(models, state.job).unlessOvertaken(head, () =>
    findArrivals(listed, inputs, new Trie<Receipt>(objects, head?.state.files), settings),
  );
  if (!arrivals) return choose(state, stores);
  if (state.round > 0) await objects.delete(tablePrefix(rejects.name, state));

  const fresh = arrivals.filter(({ repeat }) => !repeat);
  const files = fresh.map(({ file }) => file);
  const known = head && { ...head.state.roles, time: settings.time };
  const idle = known !== undefined && !(await hasRows(files, inputs, settings));
  const { roles, ...work } = idle
    ? { roles: known, splits: 1, shards: 1 }
    : await divide(request, stores, { settings, files, roles: known });

  await ARRIVALS.at(state.round).put(objects, state, { named: listed.length, arrivals });
  await DROP.at(state.round).put(objects, state, {
    head,
    settings,
    roles,
    now: Date.now(),
    watermark: head?.state.watermark ?? Number.NEGATIVE_INFINITY,
    idle,
    earlier: fresh.flatMap(({ file, earlier }) => (earlier ? [[file.key, earlier] as const] : [])),
  });
  return { ...state, splits: work.splits, shards: countPages(head?.state.pages ?? [], work.shards) };
}

async function divide(
  request: RunRequest,
  stores: Stores,
  options: PlanOptions & { files: readonly InputFile[] },
): Promise<{ roles: Roles; splits: number; shards: number }> {
  const { splits, shards } = await planFiles(request, stores, { ...options, areEvents: true });
  const { roles, dated, derivedMetrics, estimatedPoints } = await MANIFEST.get(stores.objects, request);
  const [{ name }] = options.files;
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
