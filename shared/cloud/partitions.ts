import {
  AlreadyExistsException,
  CreatePartitionCommand,
  DeletePartitionCommand,
  EntityNotFoundException,
  GlueClient,
  UpdatePartitionCommand,
} from "@aws-sdk/client-glue";
import { ignoring } from "../stores/ignoring.ts";
import { tablePrefix } from "../stores/keys.ts";
import { mapReads } from "../stores/reads.ts";
import type { Stores } from "../stores/stores.ts";
import { currentPrefix } from "../tables/head.ts";
import { type RunRecord, recordName, recordsOf } from "../tables/records.ts";
import { taskNamed } from "../tasks/registry.ts";
import { PATIENT } from "./clients.ts";
import { GLUE_TABLES, type GlueTable, storageOf } from "./glue-tables.ts";

/** Shows committed runs to Athena, which reads only the folders that are registered as partitions. */
export class Partitions {
  readonly #client = new GlueClient(PATIENT);
  readonly #database: string;
  readonly #stores: Stores;

  constructor(database: string, stores: Stores) {
    this.#database = database;
    this.#stores = stores;
  }

  async register(record: RunRecord): Promise<void> {
    const { job, runId, task, tables } = record;
    const overtaken = await this.#filledSince(record);
    await mapReads(GLUE_TABLES, async (glue) => {
      const { name } = glue.table;
      const folder = tablePrefix(name, record);
      if (glue.kind === "runs" && tables[name]?.length > 0) await this.#point(glue, [job, runId], folder);
      if (glue.kind === "newest" && name in tables && !overtaken.has(name)) await this.#point(glue, [job], folder);
      if (glue.kind === "listed" && taskNamed(task).tables.includes(glue.table))
        await this.#point(glue, [job], currentPrefix(name, job));
    });
  }

  /** For a run that no `latest_` table shows. */
  async unregister({ job, runId, tables }: RunRecord): Promise<void> {
    for (const [TableName, keys] of Object.entries(tables)) {
      if (keys.length === 0) continue;
      const asked = { DatabaseName: this.#database, TableName, PartitionValues: [job, runId] };
      await this.#client.send(new DeletePartitionCommand(asked)).catch(ignoring(EntityNotFoundException));
    }
  }

  /** A run that is redriven may finish after a newer one. */
  async #filledSince({ job, runId }: RunRecord): Promise<Set<string>> {
    const names = new Set<string>();
    // As a rule there is none, and a record is dearer to read than its name.
    if ((await this.#stores.models.list(job, recordName(""), 1))[0] === recordName(runId)) return names;
    for await (const newer of recordsOf(this.#stores.models, job)) {
      if (newer.runId <= runId) break;
      for (const name of Object.keys(newer.tables)) names.add(name);
    }
    return names;
  }

  /** Makes a partition show a folder. Only those of the newest run ever move. */
  async #point(glue: GlueTable, Values: string[], folder: string): Promise<void> {
    const StorageDescriptor = storageOf(glue, this.#stores.objects.address(folder));
    const asked = { DatabaseName: this.#database, TableName: glue.name, PartitionInput: { Values, StorageDescriptor } };
    const move = new UpdatePartitionCommand({ ...asked, PartitionValueList: Values });
    if (glue.kind === "newest" && (await this.#client.send(move).catch(ignoring(EntityNotFoundException)))) return;
    await this.#client.send(new CreatePartitionCommand(asked)).catch(ignoring(AlreadyExistsException));
  }
}
