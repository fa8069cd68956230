import { InputError } from "../../shared/core/errors.ts";
import { asFlags, quoted } from "../../shared/core/wording.ts";
import type { JobStores } from "../../shared/engine/history/stored.ts";
import type { Mute } from "../../shared/engine/mutes.ts";
import type { CommandDefinition, Flags } from "../command.ts";
import { timeOf } from "../flags.ts";
import { print } from "../terminal/print.ts";

export const mute: CommandDefinition = {
  usage: "mute",
  about: "Keep a job quiet about a span of time, such as maintenance, or about one incident.",
  flags: [
    ["--from <TIME>", "The start of the span. Without an offset, it is in the --timezone of the job's runs."],
    ["--to <TIME>", "Its end."],
    [
      "--match <KEY=VALUE>",
      "Only the series with this label, metric or series_id; a * at the end stands for any rest. Repeat it for more values of one key, or for further keys that must match too.",
      "repeats",
    ],
    ["--incident <N>", "Mutes this incident instead."],
    ["--reason <TEXT>", "Kept with the mute."],
    ["--list", "Lists the job's mutes."],
    ["--remove <ID>", "Removes one."],
  ],
  async act({ flags }) {
    const { from, to, match, incident, list, remove } = flags;
    if ([from ?? to ?? match, incident, list, remove].filter((flag) => flag !== undefined).length !== 1)
      throw new InputError("Give one of: --from and --to, --incident, --list or --remove.");
    const [{ forEachJob }, { asTable }, { addMute, listMutes, removeMute }] = await Promise.all([
      import("../job-stores.ts"),
      import("../terminal/rows.ts"),
      import("../../shared/engine/mutes.ts"),
    ]);
    const [mutes] = await forEachJob({ ...flags, job: flags.job ?? "default" }, async (job, stores) => {
      if (remove !== undefined && !(await removeMute(stores.models, job, Number(remove))))
        throw new InputError(`Job ${job} has no mute ${quoted(String(remove))}. seriesflock mute --list lists them.`);
      if (list || remove !== undefined) return listMutes(stores.models, job);
      const what = incident === undefined ? spanOf(flags) : await incidentOf(String(incident), job, stores);
      return [await addMute(stores.models, job, { ...what, reason: flags.reason as string | undefined })];
    });
    const columns = ["id", "from", "to", "match", "incident", "reason"] as const;
    const rows = mutes.map((one) => ({ ...one, match: one.match.map((pair) => pair.join("=")) }));
    if (flags.json) await print(`${JSON.stringify({ mutes: rows })}\n`);
    else if (remove !== undefined) await print(`Removed mute ${remove}.\n`);
    else if (rows.length === 0) await print("There are no mutes.\n");
    else await print(asTable({ columns, rows: rows.map((row) => columns.map((name) => String(row[name] ?? ""))) }));
  },
};

function spanOf(flags: Flags): Omit<Mute, "id"> {
  const { from, to, match = [] } = flags as { from?: string; to?: string; match?: string[] };
  const examples = "2026-03-01T02:00 or 2026-03-01T02:00:00Z";
  const [start, end] = [timeOf("--from", from, examples), timeOf("--to", to, examples)];
  if (start >= end) throw new InputError(`${asFlags({ from, to })} leaves no time at all. Give a later --to.`);
  const pairs = match.map((text) => {
    const [, key, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    if (key === undefined) throw new InputError(`--match cannot be ${quoted(text)}: give KEY=VALUE, as in host=db-1.`);
    return [key, value] as const;
  });
  return { from, to, match: pairs };
}

async function incidentOf(text: string, job: string, stores: JobStores): Promise<Omit<Mute, "id">> {
  const { loadReported } = await import("../../shared/tasks/anomalies/stages/reported.ts");
  const { reported } = await loadReported(stores, { job, runId: "" });
  const incident = Number(text.replace(/^#/, ""));
  if (reported.anomalies.some((anomaly) => anomaly.incident === incident)) return { incident, match: [] };
  throw new InputError(`Job ${job} has reported no incident ${quoted(text)}. The table latest_incidents lists them.`);
}
