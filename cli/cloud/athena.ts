import * as athena from "@aws-sdk/client-athena";
import { PATIENT } from "../../shared/cloud/clients.ts";
import type { StackOutput } from "../../shared/cloud/deployment.ts";
import { InputError, SeriesFlockError } from "../../shared/core/errors.ts";
import type { QueryResult, QueryValue } from "../../shared/tables/query.ts";
import { poll } from "./poll.ts";

/** Athena's category for a mistake in the query. */
const USER_ERROR = 2;
const READS = /^(\s|\(|--[^\n]*\n|\/\*((?!\*\/).)*\*\/)*(select|with|values|table|show|describe)\b/is;

/** Runs one query in the stack's workgroup, and reads all of its pages. */
export async function queryAthena(sql: string, { database, workgroup }: StackOutput): Promise<QueryResult> {
  if (!READS.test(sql)) throw new InputError("A query only reads: give one SELECT statement.");
  const client = new athena.AthenaClient(PATIENT);
  const asked = { QueryString: sql, WorkGroup: workgroup, QueryExecutionContext: { Database: database } };
  const { QueryExecutionId } = await client.send(new athena.StartQueryExecutionCommand(asked)).catch((cause) => {
    if (!(cause instanceof athena.InvalidRequestException)) throw cause;
    throw new InputError(`The query cannot be run: ${cause.message}`, { cause });
  });
  const { StatementType } = await poll(async () => {
    const { QueryExecution: query = {} } = await client.send(new athena.GetQueryExecutionCommand({ QueryExecutionId }));
    const { State, StateChangeReason: reason = "Athena gave no reason", AthenaError } = query.Status ?? {};
    if (State === "CANCELLED")
      throw new InputError(`The query was cancelled: ${reason}. Filter on job or run_id, or raise scanLimitGiB.`);
    const Failure = AthenaError?.ErrorCategory === USER_ERROR ? InputError : SeriesFlockError;
    if (State === "FAILED") throw new Failure(`The query cannot be run: ${reason}`);
    return State === "SUCCEEDED" ? query : undefined;
  });

  const columns: athena.ColumnInfo[] = [];
  const rows: QueryValue[][] = [];
  for await (const { ResultSet } of athena.paginateGetQueryResults({ client }, { QueryExecutionId })) {
    if (columns.length === 0) columns.push(...(ResultSet?.ResultSetMetadata?.ColumnInfo ?? []));
    for (const { Data = [] } of ResultSet?.Rows ?? [])
      rows.push(columns.map(({ Type = "" }, i) => fromText(Data[i]?.VarCharValue, Type)));
  }
  // Only a SELECT has a header, and only on its first page.
  return { columns: columns.map(({ Name = "" }) => Name), rows: rows.slice(StatementType === "DML" ? 1 : 0) };
}

/** Athena sends every cell as text. Maps and arrays stay so, since it does not quote what is in them. */
function fromText(text: string | undefined, type: string): QueryValue {
  if (text === undefined) return null;
  if (type === "boolean") return text === "true";
  if (/^(tinyint|smallint|integer|bigint)$/.test(type)) return Number.isSafeInteger(Number(text)) ? Number(text) : text;
  if (/^(double|float|real|decimal)$/.test(type)) return Number.isFinite(Number(text)) ? Number(text) : text;
  if (type === "date") return new Date(text).toJSON();
  if (type.startsWith("timestamp")) return new Date(`${text.replace(/ UTC$/, "").replace(" ", "T")}Z`).toJSON() ?? text;
  return text;
}
