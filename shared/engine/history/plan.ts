import { parseDuration } from "../../core/duration.ts";
import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { asFlags, flagOf } from "../../core/wording.ts";
import { sum } from "../../math/statistics.ts";
import type { Roles } from "../../read/roles/roles.ts";
import { withParquetSizes } from "../../read/sizes.ts";
import type { Survey } from "../../read/splits.ts";
import { joinedFile } from "../../read/table/join.ts";
import { estimateBytes } from "../../read/text/source.ts";
import { noneSelected, selectFiles } from "../../stores/selection.ts";
import type { InputFile, Inputs, Stores } from "../../stores/stores.ts";
import { newestRecords } from "../../tables/records.ts";
import { loadObject } from "../incremental/objects.ts";
import { placesOf, type RunRequest } from "../stage.ts";
import { listEach, surveyUsable } from "./bad-files.ts";
import { changesIn, readingOf } from "./reading.ts";
import { forgetAll, NOTHING_SEEN, unseenAmong } from "./seen.ts";
import { HISTORY_PLAN } from "./slots.ts";
import { filesOf, type History, historyHeads, livePoints } from "./state.ts";

interface HistoryOptions {
  readonly settings: Settings;
  readonly roles?: Roles;
  hasNews?(result: unknown): boolean;
}

/** Finds the files that the job has not seen, and opens no other. The estimate of points includes the kept ones. */
export async function planHistory(
  request: RunRequest,
  stores: Stores,
  options: HistoryOptions,
): Promise<{ files: readonly InputFile[]; found: Survey }> {
  const { objects, models, inputs } = stores;
  const { settings } = options;
  const length = parseDuration(settings.history ?? "");
  const head = await historyHeads(models, request.job).newest();
  const history = head && (await loadObject<History>(objects, head.history));
  const { files: listed, failures } = await listEach(request.inputs, inputs);
  const named = selectFiles(listed, placesOf(request), settings);
  if (!history && named.length === 0) {
    if (listed.length > 0) throw noneSelected(listed);
    throw failures[0] ?? new InputError(`Job ${request.job} has no history yet. Name a file, a folder or a glob.`);
  }

  const changes = history ? changesIn(settings, history) : [];
  const known = changes.length === 0 ? history : undefined;
  const again = history && !known ? await keptFiles(request.job, history, changes, inputs) : [];
  const seen = !head ? NOTHING_SEEN : known && length <= known.length ? head.seen : forgetAll(head.seen);
  const joined = await joinedFile(settings, inputs);
  const candidates = [...new Map([...again, ...named].map((file) => [file.key, file])).values()];
  // A run that is started again after it has committed its files must not find others.
  const unseen =
    head?.runId === request.runId
      ? []
      : await unseenAmong(
          candidates.filter(({ key }) => key !== joined?.key),
          seen,
          objects,
        );
  const files = await withParquetSizes(unseen, inputs);

  const found = known?.survey ?? (await surveyUsable(files, inputs, settings, options.roles));
  const reading = known?.reading ?? readingOf(settings);
  const [last] = files.length === 0 ? await newestRecords(models, request.job, 1) : [];
  await HISTORY_PLAN.put(objects, request, {
    head,
    seen,
    reading,
    survey: found,
    length,
    startsOver: !known,
    files,
    mayRepeat: last !== undefined && !options.hasNews?.(last.result),
    warnings: failures.map(({ message }) => message),
  });

  const estimatedBytes = sum(files.map(estimateBytes));
  const kept = sum(known?.segments.map((segment) => livePoints(segment, known.after)) ?? []);
  const estimatedPoints = kept + (found.estimatedPoints * estimatedBytes) / (found.estimatedBytes || 1);
  return { files, found: { ...found, estimatedBytes, estimatedPoints } };
}

/** All the files of the kept points, to be read in a new way. */
async function keptFiles(
  job: string,
  history: History,
  changes: readonly (keyof Settings)[],
  inputs: Inputs,
): Promise<InputFile[]> {
  const kept = filesOf(history.segments);
  const keys = [...new Set(kept.map(({ key }) => key))];
  const { files } = await listEach(keys, inputs);
  const present = new Set(files.map(({ key }) => key));
  const lost = kept.find(({ key, rolled }) => rolled || !present.has(key));
  if (!lost) return files;
  const [name] = changes;
  const before: Record<string, unknown> = { ...history.survey.roles, ...history.reading };
  const was = asFlags({ [name]: before[name] }) || `no ${flagOf(name)}`;
  throw new InputError(
    `The history of job ${job} was read with ${was}. It cannot be read again another way, since ${lost.key} has been removed or overwritten. Go on with ${was}, or start another --job.`,
  );
}
