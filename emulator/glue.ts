import { type Call, errorReply, jsonReply, type Reply } from "./gateway.ts";
import type { Template } from "./template.ts";

interface Storage {
  readonly Location: string;
  readonly Columns: readonly { readonly Name: string; readonly Type: string }[];
  readonly InputFormat: string;
}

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
    const { operation, input } = call;
    const table = this.tables.get(String(input.TableName));
    const partition = input.PartitionInput as Partition | undefined;
    const values = partition?.Values ?? (input.PartitionValues as string[]);
    if (table?.PartitionKeys.length !== values.length)
      return errorReply(call, "InvalidInputException", "No such table or keys");
    const [exists, creates] = [table.partitions.has(String(values)), operation === "CreatePartition"];
    if (exists && creates) return errorReply(call, "AlreadyExistsException", "Partition already exists.");
    if (!exists && !creates) return errorReply(call, "EntityNotFoundException", "Cannot find partition.");
    if (partition) table.partitions.set(String(values), partition);
    else table.partitions.delete(String(values));
    return jsonReply({});
  }
}
