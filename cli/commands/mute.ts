import { InputError } from "../../shared/core/errors.ts";
import { refusal } from "../../shared/core/settings/kinds.ts";
import { instantOf } from "../../shared/core/settings/selecting.ts";
import { asFlags, quoted } from "../../shared/core/wording.ts";
import type { JobStores } from "../../shared/engine/history/stored.ts";
import { addMute, listMutes, type Mute, removeMute } from "../../shared/engine/mutes.ts";
import { loadReported } from "../../shared/tasks/anomalies/stages/reported.ts";
import type { Flags, Invocation } from "../command.ts";
import { withJob } from "../stores.ts";
import { printResult } from "../terminal/print.ts";
import { asTable } from "../terminal/rows.ts";

export async function mute({ flags }: Invocation): Promise<void> {
  const { from, to, match, incident, list, remove } = flags;
  if ([from ?? to ?? match, incident, list, remove].filter((flag) => flag !== undefined).length !== 1)
    throw new InputError("Give one of: --from and --to, --incident, --list or --remove.");
  const found = await withJob(flags, async (job, stores) => {
    if (remove !== undefined && !(await removeMute(stores.models, job, Number(remove))))
      throw new InputError(`Job ${job} has no mute ${quoted(String(remove))}. seriesflock mute --list lists them.`);
    if (list || remove !== undefined) return listMutes(stores.models, job);
    const what = incident === undefined ? spanOf(flags) : await incidentOf(String(incident), job, stores);
    return [await addMute(stores.models, job, { ...what, reason: flags.reason as string | undefined })];
  });
  const columns = ["id", "from", "to", "match", "incident", "reason"] as const;
  const mutes = found.map((one) => ({ ...one, match: one.match.map((pair) => pair.join("=")) }));
  const rows = mutes.map((one) => columns.map((name) => String(one[name] ?? "")));
  const table = rows.length === 0 ? "There are no mutes." : asTable({ columns, rows });
  await printResult(flags, { mutes }, remove === undefined ? table : `Removed mute ${remove}.`);
}

function spanOf(flags: Flags): Omit<Mute, "id"> {
  const { from, to, match = [] } = flags as { from?: string; to?: string; match?: string[] };
  const [start, end] = [instantOf(from, "UTC"), instantOf(to, "UTC")];
  if (start === undefined || end === undefined)
    throw new InputError(`${from ? "--to" : "--from"} is missing: give a time such as 2026-03-01T02:00.`);
  if (start >= end) throw new InputError(`${asFlags({ from, to })} leaves no time at all. Give a later --to.`);
  const pairs = match.map((text) => {
    const [, key, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    if (key === undefined) throw refusal("--match", text, "KEY=VALUE, as in host=db-1");
    return [key, value] as const;
  });
  return { from, to, match: pairs };
}

async function incidentOf(text: string, job: string, stores: JobStores): Promise<Omit<Mute, "id">> {
  const { reported } = await loadReported(stores, { job, runId: "" });
  const incident = Number(text.replace(/^#/, ""));
  if (reported.anomalies.some((anomaly) => anomaly.incident === incident)) return { incident, match: [] };
  throw new InputError(`Job ${job} has reported no incident ${quoted(text)}. The table latest_incidents lists them.`);
}
