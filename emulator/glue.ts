import type { Storage } from "../shared/cloud/glue-tables.ts";
import { type Call, errorReply, jsonReply, type Reply } from "./gateway.ts";
import type { Template } from "./template.ts";

export interface TableInput {
  readonly Name: string;
  readonly PartitionKeys: readonly { readonly Name: string }[];
  readonly StorageDescriptor: Storage;
}

export interface Partition {
  readonly Values: readonly string[];
  readonly StorageDescriptor: Storage;
}

/** The synthesized tables, and the partitions that runs add to them. */
export class Glue {
  readonly tables: ReadonlyMap<string, TableInput & { readonly partitions: Map<string, Partition> }>;

  constructor(template: Template) {
    const inputs = template.all<{ TableInput: TableInput }>("Glue::Table").map(({ TableInput }) => TableInput);
    this.tables = new Map(inputs.map((table) => [table.Name, { ...table, partitions: new Map() }]));
  }

  async serve(call: Call): Promise<Reply> {
    const table = this.tables.get(String(call.input.TableName));
    const partition = call.input.PartitionInput as Partition;
    if (table?.PartitionKeys.length !== partition.Values.length)
      return errorReply(call, "InvalidInputException", "No such table or keys");
    const exists = table.partitions.has(String(partition.Values));
    if (exists && call.operation === "CreatePartition")
      return errorReply(call, "AlreadyExistsException", "Partition already exists.");
    if (!exists && call.operation === "UpdatePartition")
      return errorReply(call, "EntityNotFoundException", "Cannot find partition.");
    table.partitions.set(String(partition.Values), partition);
    return jsonReply({});
  }
}
