import { isDeepStrictEqual } from "node:util";
import { pulledPrefix } from "../../shared/cloud/deployment.ts";
import { checkListing } from "../../shared/cloud/limits.ts";
import {
  dropId,
  feedsHistory,
  fingerprint,
  isFolder,
  readsFolder,
  type StartedRun,
} from "../../shared/cloud/queued-runs.ts";
import { DAY, parseDuration } from "../../shared/core/duration.ts";
import { InputError } from "../../shared/core/errors.ts";
import { findHistoryHead } from "../../shared/engine/history/state.ts";
import { Slot } from "../../shared/engine/scratch.ts";
import type { CheckedRequest } from "../../shared/engine/stage.ts";
import { ignoring } from "../../shared/stores/ignoring.ts";
import { unpack } from "../../shared/stores/pack.ts";
import { mapReads } from "../../shared/stores/reads.ts";
import type { S3InputFile } from "../../shared/stores/s3-inputs.ts";
import type { InputFile, Inputs } from "../../shared/stores/stores.ts";
import { stores } from "../environment.ts";
import { note } from "../notes.ts";

type Request = StartedRun & CheckedRequest;

const { objects, models, inputs } = stores;

/** Events are late by seconds, so they can be outstanding only for the last files to be written. */
const NOTED_FILES = 500;

/**
 * A run's request and inputs, as its plan is to see them. Each listing is stored: a second attempt must plan the same
 * files as the first, whose centroids and tables it may find in place.
 */
export async function inputsOf(request: Request): Promise<{ request: Request; inputs: Inputs }> {
  async function pinned(patterns: readonly string[], list: () => Promise<S3InputFile[]>): Promise<InputFile[]> {
    const slot = new Slot<InputFile[]>(`listing-${fingerprint(patterns)}`);
    const stored = await objects.get(slot.key(request));
    if (stored) return unpack(stored, objects.address(slot.key(request)), "outline");
    const files = await list();
    await checkListing(files, request, inputs);
    if (isOwn(patterns) && readsFolder(request)) {
      const newest = files.toSorted((a, b) => b.modifiedAt - a.modifiedAt).slice(0, NOTED_FILES);
      await note(request.job, `read/${request.runId}`, newest.map(dropId));
    }
    await slot.put(objects, request, files);
    return files;
  }

  const isOwn = (patterns: readonly string[]): boolean => isDeepStrictEqual(patterns, request.inputs);
  const forHistory = feedsHistory(request) ? await pinned(request.inputs, () => filesForHistory(request)) : undefined;
  const known = new Map(forHistory?.map((file) => [file.key, file]));
  async function list(patterns: readonly string[]): Promise<InputFile[]> {
    const others = patterns.filter((key) => !known.has(key));
    const bucket = isOwn(others) ? inputs.since(request.since) : inputs;
    const listed = forHistory && others.length === 0 ? [] : await pinned(others, () => bucket.list(others));
    return [...patterns.flatMap((key) => known.get(key) ?? []), ...listed];
  }
  // A file that is gone or forbidden stays in the request, so that the run warns of it.
  const addresses = [...new Set([...known.keys(), ...request.inputs.filter((input) => !isFolder(input))])];
  return {
    request: forHistory ? { ...request, inputs: addresses } : request,
    inputs: { list, stream: inputs.stream.bind(inputs) },
  };
}

/** The files that the request names and that can be found. A job that has no history yet begins with its folder. */
async function filesForHistory(request: Request): Promise<S3InputFile[]> {
  const { job, inputs: named, prefix, source, settings } = request;
  const isFirst = !(await findHistoryHead(models, job));
  const places = new Set([...named, ...(isFirst && prefix !== undefined ? [prefix] : [])]);
  // A pull that crashed has not said which files it wrote. There are few: one for each metric and day or so.
  if (source) places.add(objects.address(pulledPrefix(job)));
  const found = await mapReads([...places], async (place) => {
    if (isFolder(place)) return newestFiles(place, parseDuration(settings.history ?? "") + DAY);
    return (await inputs.find(place).catch(ignoring(InputError))) ?? [];
  });
  const files = new Map(found.flat().map((file) => [file.key, file]));
  return [...files.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** The files written within `span` of the last. Older ones are forgotten as the listing goes, to save memory. */
async function newestFiles(folder: string, span: number): Promise<S3InputFile[]> {
  let [kept, newest]: [S3InputFile[], number] = [[], Number.NEGATIVE_INFINITY];
  for await (const { files } of inputs.pages(folder)) {
    newest = Math.max(newest, ...files.map(({ modifiedAt }) => modifiedAt));
    kept = kept.concat(files).filter(({ modifiedAt }) => modifiedAt >= newest - span);
  }
  return kept;
}
