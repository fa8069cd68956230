// Shows committed runs to Athena, which reads only the folders that are registered as partitions.

import * as glue from "@aws-sdk/client-glue";
import { ignoring } from "../stores/ignoring.ts";
import { tablePrefix } from "../stores/keys.ts";
import { mapReads } from "../stores/reads.ts";
import type { ModelStore, Stores } from "../stores/stores.ts";
import { currentPrefix } from "../tables/head.ts";
import { type RunRecord, recordName, recordsOf } from "../tables/records.ts";
import { taskNamed } from "../tasks/registry.ts";
import { PATIENT } from "./clients.ts";
import { GLUE_TABLES, storageOf } from "./glue-tables.ts";

type Catalog = Readonly<{ client: glue.GlueClient; DatabaseName: string }>;

export const catalogOf = (DatabaseName: string): Catalog => ({ client: new glue.GlueClient(PATIENT), DatabaseName });

export async function register({ client, DatabaseName }: Catalog, run: RunRecord, stores: Stores): Promise<void> {
  const overtaken = await filledSince(stores.models, run);
  await mapReads(GLUE_TABLES, async (target) => {
    const { kind, table } = target;
    const isShown = {
      runs: run.tables[table.name]?.length > 0,
      newest: table.name in run.tables && !overtaken.has(table.name),
      listed: taskNamed(run.task).tables.includes(table),
    };
    if (!isShown[kind]) return;
    const Values = kind === "runs" ? [run.job, run.runId] : [run.job];
    const folder = kind === "listed" ? currentPrefix(table.name, run.job) : tablePrefix(table.name, run);
    const StorageDescriptor = storageOf(target, stores.objects.address(folder));
    const asked = { DatabaseName, TableName: target.name, PartitionInput: { Values, StorageDescriptor } };
    // Only the partitions of the newest run ever move.
    const move = new glue.UpdatePartitionCommand({ ...asked, PartitionValueList: Values });
    if (kind === "newest" && (await client.send(move).catch(ignoring(glue.EntityNotFoundException)))) return;
    await client.send(new glue.CreatePartitionCommand(asked)).catch(ignoring(glue.AlreadyExistsException));
  });
}

/** For a run that no `latest_` table shows. */
export async function unregister({ client, DatabaseName }: Catalog, run: RunRecord): Promise<void> {
  for (const [TableName, keys] of Object.entries(run.tables)) {
    const command = new glue.DeletePartitionCommand({ DatabaseName, TableName, PartitionValues: [run.job, run.runId] });
    if (keys.length > 0) await client.send(command).catch(ignoring(glue.EntityNotFoundException));
  }
}

/** A run that is redriven may finish after a newer one. */
async function filledSince(models: ModelStore, { job, runId }: RunRecord): Promise<Set<string>> {
  const names = new Set<string>();
  // As a rule there is none, and a record is dearer to read than its name.
  if ((await models.list(job, recordName(""), 1))[0] === recordName(runId)) return names;
  for await (const newer of recordsOf(models, job)) {
    if (newer.runId <= runId) break;
    for (const name of Object.keys(newer.tables)) names.add(name);
  }
  return names;
}
