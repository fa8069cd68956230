import { InputError } from "../../core/errors.ts";
import { type Settings, withoutUndefined } from "../../core/settings/index.ts";
import { asFlags, flagOf, listed } from "../../core/wording.ts";
import type { InputFile, Stores } from "../../stores/stores.ts";
import type { RunRequest } from "../stage.ts";
import { listEach } from "./bad-files.ts";
import { unseenAmong } from "./seen.ts";
import { type Collection, type History, type KeptFile, stands } from "./state.ts";
import type { Stored } from "./stored.ts";

/** Guessed if not given, and then kept with the history. */
const ROLES = ["layout", "id", "time", "value"] as const;
/** These only say how a file is written, which may change in the life of a job. */
const SPELLING = ["timeFormat", "decimal", "encoding", "header", "sheet", "missing"] as const;
/** The other settings that decide which points a file gives. All the rest apply to the kept points, run by run. */
const PARSING = [...SPELLING, "timezone", "join", "on", "derive", "where", "combine"] as const;

/** `known` is how the collection that the files join was read. */
export function readingOf(settings: Settings, known: Partial<Settings> = settings): Partial<Settings> {
  const entries = [...ROLES.map((name) => [name, known[name]]), ...PARSING.map((name) => [name, settings[name]])];
  return withoutUndefined(Object.fromEntries(entries));
}

/** The settings by which a run would read files otherwise than a collection's were. */
function changesIn(settings: Settings, { reading, survey }: Collection): (keyof Settings)[] {
  const differs = (name: keyof Settings, from: Partial<Record<keyof Settings, unknown>>): boolean =>
    String(settings[name] ?? false) !== String(from[name] ?? false);
  return [
    ...ROLES.filter((name) => settings[name] !== undefined && differs(name, reading) && differs(name, survey.roles)),
    ...PARSING.filter((name) => differs(name, reading)),
  ];
}

/** A history to add files to. Until it has had any, it does not say how they are read. */
export type Base = Omit<History, "intake" | "reading" | "survey"> & Partial<Pick<History, "reading" | "survey">>;

export const NO_FILES = { files: [], segments: [], anchor: Number.NEGATIVE_INFINITY };

/**
 * If the settings read files otherwise than the history's were: the files of its points, to be read in the new way. If
 * one has gone, what is left is to go back to a `former` collection, or to change only how new files are spelled.
 */
export async function planRereading(
  request: RunRequest,
  { head, history }: Stored,
  settings: Settings,
  { inputs, objects }: Stores,
): Promise<{ restarted?: Base; files: readonly InputFile[]; warnings: readonly string[] }> {
  const changes = changesIn(settings, history);
  if (changes.length === 0) return { files: [], warnings: [] };
  const start = history.anchor - history.length;
  const kept = history.files.filter((file) => stands(file) && file.newest > start);
  const lastOf = new Map(kept.map((file) => [file.key, file]));
  const [files] = await listEach([...lastOf.keys()], inputs);
  const unseen = new Set(await unseenAmong(files, head.seen, objects));
  // Format 2 has a file's version only in its receipt.
  const isIntact = (file: InputFile, version?: string): boolean =>
    version ? version === file.version : !unseen.has(file);
  const intact = new Set(files.filter((file) => isIntact(file, lastOf.get(file.key)?.version)).map(({ key }) => key));
  const lost = kept.filter(({ key, oldest, newest }) => {
    const last = lastOf.get(key) as KeptFile;
    return !intact.has(key) || last.oldest > Math.max(oldest, start) || last.newest < newest;
  });

  const meaning = changes.find((name) => !SPELLING.some((other) => other === name));
  const changed = meaning ?? changes[0];
  const before: Record<string, unknown> = { ...history.survey.roles, ...history.reading };
  const was = asFlags({ [changed]: before[changed] }) || `no ${flagOf(changed)}`;
  const resumed = history.former.findLast((collection) => changesIn(settings, collection).length === 0);
  if (resumed) {
    const names = [...new Set(lost.filter(({ readAt }) => readAt > resumed.replacedAt).map(({ key }) => key))];
    const warning = `${listed(names, 3)}: read only with ${was}, and since removed or overwritten. Those points are left out.`;
    return { files, restarted: startOver(history, request, resumed), warnings: names.length > 0 ? [warning] : [] };
  }
  if (lost.length === 0) return { files, restarted: startOver(history, request), warnings: [] };
  if (!meaning)
    return { files: [], warnings: [`The kept points stay as they were read, with ${was}: their files have gone.`] };
  throw new InputError(
    `The history of job ${request.job} was read with ${was}. It cannot be read again another way, since ${lost[0].key} has been removed or overwritten. Go on with ${was}, give --history none to read the input alone, or start another --job.`,
  );
}

/** Makes the kept points a former collection, and goes on from an earlier one or from none. What was withdrawn stays so. */
function startOver(history: History, { runId, startedAt }: RunRequest, resumed?: History["former"][number]): Base {
  const { reading, survey, files, segments, anchor, ...rest } = history;
  const replaced = { reading, survey, files, segments, anchor, replacedAt: startedAt };
  const former = [...history.former.filter((one) => one !== resumed), replaced];
  const { replacedAt: _, ...base } = resumed ?? { ...NO_FILES, replacedAt: 0 };
  const withdrawn = files.filter((file) => !stands(file));
  const isOther = (file: KeptFile): boolean =>
    !withdrawn.some(({ key, version }) => key === file.key && version === file.version);
  const all = [...base.files.filter(isOther), ...withdrawn].sort((a, b) => a.id - b.id);
  return { ...rest, ...base, files: all, revision: runId, former };
}
