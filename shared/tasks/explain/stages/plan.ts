import type { Calls } from "../../../analysis/causes/calls.ts";
import type { Moment } from "../../../analysis/causes/difference.ts";
import { SECOND } from "../../../core/duration.ts";
import { InputError } from "../../../core/errors.ts";
import { withoutUndefined } from "../../../core/settings/index.ts";
import { instantOf } from "../../../core/settings/selecting.ts";
import { listed, quoted } from "../../../core/wording.ts";
import { isoTime, wallTime } from "../../../core/zone.ts";
import { wholeExtent } from "../../../engine/input/assemble.ts";
import { planWholeSeries } from "../../../engine/input/whole-series.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { CheckedRequest, RunState } from "../../../engine/stage.ts";
import { findColumns } from "../../../read/table/columns.ts";
import { isNonDataRow } from "../../../read/table/non-data-rows.ts";
import { isEmpty, readTable } from "../../../read/table/table.ts";
import { openSource } from "../../../read/text/source.ts";
import type { Inputs, Stores } from "../../../stores/stores.ts";
import { readTableFile } from "../../../tables/read.ts";
import { recordsOf } from "../../../tables/records.ts";
import { incidents } from "../../anomalies/tables.ts";
import { readManifest, surveyShards } from "../../per-series.ts";
import type { ExplainSettings } from "../settings.ts";

export const CALLS = new Slot<Calls>("calls");
export const MOMENT = new Slot<Moment>("moment");

export async function planExplaining(given: CheckedRequest, stores: Stores): Promise<RunState> {
  const { at, incident, graph } = given.checked as ExplainSettings;
  if ((at === undefined) === (incident === undefined))
    throw new InputError("Say what to explain: either a time, as in --at 2026-03-01T09:30, or --incident N.");
  const calls = graph === undefined ? [] : await readCalls(graph, stores.inputs, given.checked);
  const request = incident === undefined ? given : await askAbout(incident, given, stores);
  const state = await planWholeSeries(request, stores, {});
  if (!(await readManifest(state, stores)).dated)
    throw new InputError(`${listed(request.inputs, 3)}: explain needs times. Name their column with --time.`);
  await CALLS.put(stores.objects, state, calls);
  return state;
}

/** The request with the incident's time, and with the input and the way of reading it of the run that listed it. */
async function askAbout(id: number, request: CheckedRequest, { models, objects }: Stores): Promise<CheckedRequest> {
  for await (const { runId, tables, source } of recordsOf(models, request.job)) {
    if (!(incidents.name in tables)) continue;
    const rows = (await Promise.all(tables[incidents.name].map((key) => readTableFile(objects, key)))).flat();
    const row = rows.find(({ incident }) => incident === id);
    const known = rows.length > 0 ? `Choose from ${listed(rows.map((one) => String(one.incident)))}` : "It has none";
    if (!row) throw new InputError(`Run ${runId} of job ${request.job} has no incident ${id}. ${known}.`);
    if (!source && request.inputs.length === 0)
      throw new InputError(`Run ${runId} did not record its input. Name that again, beside --incident.`);
    const [start, end] = [Number(row.start_time), Number(row.end_time)];
    const span = { at: isoTime(start), until: isoTime(end + Math.ceil((end - start) / 2) + SECOND) };
    const settings = { ...source?.settings, ...span, ...withoutUndefined(request.settings) };
    return { ...request, ...(request.inputs.length === 0 && source), settings };
  }
  throw new InputError(`Job ${request.job} has no run with incidents. Give --at, or the --job and --store of the run.`);
}

async function readCalls(path: string, inputs: Inputs, settings: ExplainSettings): Promise<Calls> {
  const calls: [string, string][] = [];
  for (const file of await inputs.list([path])) {
    // Where the input's header and sheet are says nothing about this file's.
    const own = { ...settings, header: undefined, sheet: undefined };
    const table = await readTable(await openSource(file, inputs, settings.encoding), own);
    if (isEmpty(table)) continue;
    const columns = findColumns(table, ["caller", "callee"], "--graph");
    for await (const batch of table.batches()) {
      for (let row = 0; row < batch.rows; row++) {
        if (isNonDataRow(batch, row, table.dialect.columns)) continue;
        const [caller, callee] = columns.map((column) => batch.cell(row, column).trim());
        if (batch.faults.has(row)) {
          throw new InputError(
            `${file.name}, line ${batch.line(row)}: ${batch.faults.get(row)} (${quoted(batch.record(row))}). Give one caller and one callee in each row.`,
          );
        }
        if (caller && callee) calls.push([caller, callee]);
      }
    }
  }
  if (calls.length > 0) return calls;
  throw new InputError(`${path} has no calls for --graph. Give the header caller,callee and a row for each.`);
}

export async function fixMoment(state: RunState, stores: Stores): Promise<RunState> {
  const { manifest, shards } = await surveyShards<ExplainSettings>(state, stores);
  const { at: written, timezone } = manifest.settings;
  const at = Number(instantOf(written, timezone));
  const { first, last } = wholeExtent(shards);
  if (at <= first.value || at > last.value) {
    const [from, to] = [first, last].map(({ value }) => wallTime(value, timezone));
    throw new InputError(
      `--at ${written} is not inside the data, which runs from ${from} to ${to} ${timezone}. Give a time with points before and after it, and check --timezone and --until.`,
    );
  }
  await MOMENT.put(stores.objects, state, { at, end: last.value });
  return state;
}
