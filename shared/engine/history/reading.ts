import { InputError } from "../../core/errors.ts";
import { type Settings, withoutUndefined } from "../../core/settings/index.ts";
import { asFlags, flagOf, listed } from "../../core/wording.ts";
import type { InputFile, Stores } from "../../stores/stores.ts";
import { listEach } from "./bad-files.ts";
import { unseenAmong } from "./seen.ts";
import { type Collection, type KeptFile, stands } from "./state.ts";
import type { Stored } from "./stored.ts";

/** Guessed if not given, and then kept with the history. */
const ROLES = ["layout", "id", "time", "value"] as const;
/** The other settings that decide which points a file gives. All the rest apply to the kept points, run by run. */
const PARSING = [
  "timezone",
  "timeFormat",
  "decimal",
  "encoding",
  "header",
  "sheet",
  "missing",
  "join",
  "on",
  "derive",
  "where",
  "combine",
] as const;

export function readingOf(settings: Settings): Partial<Settings> {
  return withoutUndefined(Object.fromEntries([...ROLES, ...PARSING].map((name) => [name, settings[name]])));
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

/**
 * Nothing, if the settings read files as the history's were. Otherwise the files of its points, to be read in the new
 * way. If one has gone, the only way open is back to that of a `former` collection.
 */
export async function planRereading(
  job: string,
  { head, history }: Stored,
  settings: Settings,
  { inputs, objects }: Stores,
): Promise<{ files: InputFile[]; former?: number; warnings: string[] } | undefined> {
  const [changed] = changesIn(settings, history);
  if (!changed) return undefined;
  const start = history.anchor - history.length;
  const kept = history.files.filter((file) => stands(file) && file.newest > start);
  const lastOf = new Map(kept.map((file) => [file.key, file]));
  const { files } = await listEach([...lastOf.keys()], inputs);
  const overwritten = new Set(await unseenAmong(files, head.seen, objects));
  const intact = new Set(files.filter((file) => !overwritten.has(file)).map(({ key }) => key));
  const lost = kept.filter(({ key, oldest, newest }) => {
    const last = lastOf.get(key) as KeptFile;
    return !intact.has(key) || last.oldest > Math.max(oldest, start) || last.newest < newest;
  });

  const before: Record<string, unknown> = { ...history.survey.roles, ...history.reading };
  const was = asFlags({ [changed]: before[changed] }) || `no ${flagOf(changed)}`;
  const former = history.former.findLastIndex((collection) => changesIn(settings, collection).length === 0);
  if (former >= 0) {
    const names = [
      ...new Set(lost.filter(({ readAt }) => readAt > history.former[former].replacedAt).map(({ key }) => key)),
    ];
    const warning = `${listed(names, 3)}: read only with ${was}, and since removed or overwritten. Those points are left out.`;
    return { files, former, warnings: names.length > 0 ? [warning] : [] };
  }
  if (lost.length === 0) return { files, warnings: [] };
  throw new InputError(
    `The history of job ${job} was read with ${was}. It cannot be read again another way, since ${lost[0].key} has been removed or overwritten. Go on with ${was}, give --history none to read the input alone, or start another --job.`,
  );
}
