import { errorMessage } from "../shared/core/errors.ts";
import { type Connection, openSandbox } from "../shared/sql/database.ts";
import { sqlName, sqlText } from "../shared/sql/text.ts";
import type { ObjectStore } from "../shared/stores/stores.ts";
import { TYPES } from "../shared/tables/table.ts";
import { type Call, jsonReply, type Reply } from "./gateway.ts";
import type { Glue, Partition, TableInput } from "./glue.ts";

interface Answer {
  readonly columns: readonly { readonly Name: string; readonly Type: string }[];
  /** The header first. */
  readonly rows: readonly (readonly (string | null)[])[];
}

const PAGE_ROWS = 1000;
const TYPE_NAMES: Record<string, string> = { TIMESTAMP_MS: "timestamp", HUGEINT: "bigint" };

/** Answers with DuckDB, from just what Athena would see: the catalog's columns and partitions, and the files in them. */
export class Athena {
  readonly #glue: Glue;
  readonly #objects: ObjectStore;
  readonly #answers: (Answer | string)[] = [];

  constructor(glue: Glue, objects: ObjectStore) {
    this.#glue = glue;
    this.#objects = objects;
  }

  async serve({ operation, input }: Call): Promise<Reply> {
    if (operation === "StartQueryExecution") {
      const answer = await this.#answer(String(input.QueryString)).catch(errorMessage);
      return jsonReply({ QueryExecutionId: String(this.#answers.push(answer) - 1) });
    }
    const answer = this.#answers[Number(input.QueryExecutionId)];
    if (typeof answer === "string") {
      const Status = { State: "FAILED", StateChangeReason: answer, AthenaError: { ErrorCategory: 2 } };
      return jsonReply({ QueryExecution: { Status } });
    }
    if (operation === "GetQueryExecution")
      return jsonReply({ QueryExecution: { StatementType: "DML", Status: { State: "SUCCEEDED" } } });
    const first = Number(input.NextToken ?? 0);
    const Rows = answer.rows
      .slice(first, first + PAGE_ROWS)
      .map((row) => ({ Data: row.map((cell) => (cell === null ? {} : { VarCharValue: cell })) }));
    const NextToken = first + PAGE_ROWS < answer.rows.length ? String(first + PAGE_ROWS) : undefined;
    return jsonReply({ ResultSet: { Rows, ResultSetMetadata: { ColumnInfo: answer.columns } }, NextToken });
  }

  async #answer(sql: string): Promise<Answer> {
    const tables = [...this.#glue.tables.values()].filter(({ Name }) => sql.split(/\W+/).includes(Name));
    const files: { table: TableInput; partition: Partition; key: string }[] = [];
    for (const table of tables) {
      for (const partition of table.partitions.values()) {
        for (const key of await this.#keysIn(partition)) files.push({ table, partition, key });
      }
    }
    return this.#objects.withFiles(
      files.map(({ key }) => key),
      async (paths) => {
        using sandbox = await openSandbox("UTC", paths);
        using connection = await sandbox.connect();
        for (const table of tables) await connection.run(createSql(table));
        for (const [i, { table, partition }] of files.entries())
          await connection.run(insertSql(table, partition, paths[i]));
        return await select(connection, sql);
      },
    );
  }

  async #keysIn({ StorageDescriptor: { Location, InputFormat } }: Partition): Promise<string[]> {
    const keyOf = (address: string): string => address.slice(this.#objects.address("").length);
    const keys = (await this.#objects.list(keyOf(Location)))
      .map(({ key }) => key)
      .filter((key) => !/\/[._][^/]*$/.test(key));
    if (!InputFormat.endsWith("SymlinkTextInputFormat")) return keys;
    const lists = await Promise.all(keys.map(async (key) => new TextDecoder().decode(await this.#objects.get(key))));
    return lists.flatMap((list) => list.split("\n").filter(Boolean).map(keyOf));
  }
}

function createSql({ Name, PartitionKeys, StorageDescriptor }: TableInput): string {
  const typeOf = (name: string): string | undefined => Object.values(TYPES).find(({ glue }) => glue === name)?.duckdb;
  const columns = StorageDescriptor.Columns.map((column) => `${sqlName(column.Name)} ${typeOf(column.Type)}`);
  return `CREATE TABLE ${sqlName(Name)} (${[...columns, ...PartitionKeys.map((key) => `${key.Name} VARCHAR`)]})`;
}

function insertSql({ Name }: TableInput, { Values, StorageDescriptor }: Partition, path: string): string {
  const cells = [...StorageDescriptor.Columns.map((column) => sqlName(column.Name)), ...Values.map(sqlText)];
  return `INSERT INTO ${sqlName(Name)} SELECT ${cells} FROM read_parquet(${sqlText(path)})`;
}

async function select(connection: Connection, sql: string): Promise<Answer> {
  const result = await connection.runAndReadAll(sql);
  const types = result
    .columnTypes()
    .map((type) => TYPE_NAMES[String(type)] ?? String(type).replace(/\(.*/, "").toLowerCase());
  return {
    columns: result.columnNames().map((Name, i) => ({ Name, Type: types[i] })),
    rows: [
      result.columnNames(),
      ...result.getRows().map((row) => row.map((cell) => (cell === null ? null : String(cell)))),
    ],
  };
}
