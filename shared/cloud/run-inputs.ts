import { DAY, parseDuration } from "../core/duration.ts";
import { InputError } from "../core/errors.ts";
import { findHistoryHead } from "../engine/history/state.ts";
import { Slot } from "../engine/scratch.ts";
import type { CheckedRequest } from "../engine/stage.ts";
import { unpack } from "../stores/pack.ts";
import { mapReads } from "../stores/reads.ts";
import type { S3InputFile } from "../stores/s3-inputs.ts";
import type { InputFile, Inputs } from "../stores/stores.ts";
import type { CloudStores } from "./clients.ts";
import { pulledPrefix } from "./deployment.ts";
import { checkListing } from "./limits.ts";
import { feedsHistory, fingerprint, isFolder, noteRead, type StartedRun } from "./queued-runs.ts";

type Request = StartedRun & CheckedRequest;

/**
 * A run's request and inputs, as its plan is to see them. Each listing is stored: a second attempt must plan the same
 * files as the first, whose centroids and tables it may find in place.
 */
export async function inputsOf(request: Request, stores: CloudStores): Promise<{ request: Request; inputs: Inputs }> {
  const { objects, models, inputs } = stores;

  async function pinned(patterns: readonly string[], list: () => Promise<S3InputFile[]>): Promise<InputFile[]> {
    const slot = new Slot<InputFile[]>(`listing-${fingerprint(patterns)}`);
    const stored = await objects.get(slot.key(request));
    if (stored) return unpack(stored, objects.address(slot.key(request)), "outline");
    const files = await list();
    await checkListing(files, request, inputs);
    if (patterns === request.inputs) await noteRead(models, request, files);
    await slot.put(objects, request, files);
    return files;
  }

  const reader: Omit<Inputs, "list"> = {
    stream: (file, range) => inputs.stream(file, range),
    asLocalFile: (...args) => inputs.asLocalFile(...args),
  };
  if (!feedsHistory(request)) {
    const list: Inputs["list"] = (patterns) =>
      fingerprint(patterns) === fingerprint(request.inputs)
        ? pinned(request.inputs, () => inputs.since(request.since).list(patterns))
        : pinned(patterns, () => inputs.list(patterns));
    return { request, inputs: { ...reader, list } };
  }

  const files = await pinned(request.inputs, () => filesForHistory(request, stores));
  const byKey = new Map(files.map((file) => [file.key, file]));
  // A file that is gone or forbidden stays in the request, so that the run warns of it.
  const addresses = [...new Set([...byKey.keys(), ...request.inputs.filter((input) => !isFolder(input))])];
  const list: Inputs["list"] = async (patterns) => {
    const others = patterns.filter((key) => !byKey.has(key));
    const listed = others.length > 0 ? await pinned(others, () => inputs.list(others)) : [];
    return [...patterns.flatMap((key) => byKey.get(key) ?? []), ...listed];
  };
  return { request: { ...request, inputs: addresses }, inputs: { ...reader, list } };
}

/** The files that the request names and that can be found. A job that has no history yet begins with its folder. */
async function filesForHistory(request: Request, stores: CloudStores): Promise<S3InputFile[]> {
  const { job, inputs: named, prefix, source, settings } = request;
  const isFirst = !(await findHistoryHead(stores.models, job));
  const folders = new Set([...named.filter(isFolder), ...(isFirst && prefix !== undefined ? [prefix] : [])]);
  // A pull that crashed has not said which files it wrote. There are few: one for each metric and day or so.
  if (source) folders.add(stores.objects.address(pulledPrefix(job)));
  const found = await Promise.all([
    mapReads([...folders], (folder) => newestFiles(folder, parseDuration(settings.history ?? "") + DAY, stores)),
    mapReads(
      named.filter((input) => !isFolder(input)),
      async (address) => (await stores.inputs.find(address).catch(ignoreInputError)) ?? [],
    ),
  ]);
  const files = new Map(found.flat(2).map((file) => [file.key, file]));
  return [...files.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

function ignoreInputError(error: unknown): undefined {
  if (!(error instanceof InputError)) throw error;
}

/** The files written within `span` of the last. Older ones are forgotten as the listing goes, to save memory. */
async function newestFiles(folder: string, span: number, { inputs }: CloudStores): Promise<S3InputFile[]> {
  let [kept, newest]: [S3InputFile[], number] = [[], Number.NEGATIVE_INFINITY];
  for await (const { files } of inputs.pages(folder)) {
    newest = Math.max(newest, ...files.map(({ modifiedAt }) => modifiedAt));
    kept = kept.concat(files).filter(({ modifiedAt }) => modifiedAt >= newest - span);
  }
  return kept;
}
