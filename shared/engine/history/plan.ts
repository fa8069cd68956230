import { parseDuration } from "../../core/duration.ts";
import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { sum } from "../../math/statistics.ts";
import type { Roles } from "../../read/roles/roles.ts";
import { withParquetSizes } from "../../read/sizes.ts";
import type { Survey } from "../../read/splits.ts";
import { joinedFile } from "../../read/table/join.ts";
import { estimateBytes } from "../../read/text/source.ts";
import { noneSelected, selectFiles } from "../../stores/selection.ts";
import type { InputFile, Stores } from "../../stores/stores.ts";
import { newestRecords } from "../../tables/records.ts";
import { placesOf, type RunRequest } from "../stage.ts";
import { listEach, surveyUsable } from "./bad-files.ts";
import { type Base, NO_FILES, planRereading, readingOf } from "./reading.ts";
import { segmentsFor } from "./rewrite.ts";
import { forgetAll, NOTHING_SEEN, unseenAmong } from "./seen.ts";
import { HISTORY_PLAN, type PlannedFile } from "./slots.ts";
import { stands } from "./state.ts";
import { loadHistory, type Stored } from "./stored.ts";

const NO_HISTORY = { ...NO_FILES, length: 0, nextFile: 0, firstFresh: 0, revision: "", former: [], trieNodes: [] };

/** Finds the files that the job has not seen, and opens no other. The estimate of points includes the kept ones. */
export async function planHistory(
  request: RunRequest,
  stores: Stores,
  options: { readonly settings: Settings; readonly roles?: Roles; hasNews?(result: unknown): boolean },
): Promise<{ files: readonly InputFile[]; found: Survey }> {
  const { objects, models, inputs } = stores;
  const { settings } = options;
  const length = parseDuration(settings.history ?? "");
  const stored = await loadHistory(request.job, stores);
  const [listed, failures] = await listEach(request.inputs, inputs);
  const named = selectFiles(listed, placesOf(request), settings);
  if (!stored && named.length === 0) {
    if (listed.length > 0) throw noneSelected(listed);
    throw failures[0] ?? new InputError(`Job ${request.job} has no history yet. Name a file, a folder or a glob.`);
  }

  const again = stored && (await planRereading(request, stored, settings, stores));
  const base: Base = again?.restarted ?? stored?.history ?? NO_HISTORY;
  const before = { ...(stored?.head.seen ?? NOTHING_SEEN), maxRejects: settings.maxRejects };
  const seen = again?.restarted || length > Number(stored?.history.length) ? forgetAll(before) : before;
  const joined = await joinedFile(settings, inputs);
  const candidates = new Map([...(again?.files ?? []), ...named].map((file) => [file.key, file]));
  if (joined) candidates.delete(joined.key);
  // A run that is started again after it has committed its files must not find others.
  if (stored?.head.runId === request.runId) candidates.clear();
  const unseen = await unseenAmong([...candidates.values()], seen, objects);
  const files = await withParquetSizes(unseen, inputs);

  const found = base.survey ?? (await surveyUsable(files, inputs, settings, options.roles));
  const planned = inOrderOfReading(files, seen === before ? files : await unseenAmong(files, before, objects), stored);
  const [last] = planned.length === 0 ? await newestRecords(models, request.job, 1) : [];
  await HISTORY_PLAN.put(objects, request, {
    sequence: stored?.head.sequence,
    seen,
    base: { ...base, reading: readingOf(settings, base.reading), survey: found },
    files: planned,
    mayRepeat: last !== undefined && !options.hasNews?.(last.result),
    warnings: [...failures.map(({ message }) => message), ...(again?.warnings ?? [])],
  });

  const estimatedBytes = sum(planned.map(estimateBytes));
  const kept = sum(segmentsFor(base, base.anchor - length).map(({ points }) => points));
  const estimatedPoints = kept + (found.estimatedPoints * estimatedBytes) / (found.estimatedBytes || 1);
  const keys = new Set(planned.map(({ key }) => key));
  return { files: files.filter(({ key }) => keys.has(key)), found: { ...found, estimatedBytes, estimatedPoints } };
}

/** Numbers the files so that the later written corrects the earlier. Those that are only read again keep their order. */
function inOrderOfReading(files: readonly InputFile[], unseen: readonly InputFile[], stored?: Stored): PlannedFile[] {
  const fresh = new Set(unseen);
  const lastOf = new Map(stored?.history.files.map((file) => [file.key, file]));
  const placed = files.flatMap((file) => {
    const last = lastOf.get(file.key);
    if (last && !stands(last) && (last.version === file.version || !fresh.has(file))) return [];
    return { file, place: fresh.has(file) ? Number.MAX_SAFE_INTEGER : (last?.id ?? -1) };
  });
  return placed
    .sort((a, b) => a.place - b.place || (a.file.modifiedAt ?? 0) - (b.file.modifiedAt ?? 0))
    .map(({ file, place }, i) => ({ ...file, id: (stored?.history.nextFile ?? 0) + i, isOld: place < 0 }));
}
