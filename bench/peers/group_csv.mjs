// The least that any tool must do: DuckDB parses a long CSV, and gathers each host's points. Prints how many there are.

import { DuckDBInstance } from "@duckdb/node-api";

const database = await DuckDBInstance.create(":memory:", {
  autoinstall_known_extensions: "false",
  autoload_known_extensions: "false",
});
const connection = await database.connect();
const result = await connection.runAndReadAll(
  `SELECT sum(len(times)), sum(len(readings)) FROM (
     SELECT list(time) AS times, list(cpu) AS readings
     FROM read_csv($1, header = true, columns = {host: 'VARCHAR', time: 'TIMESTAMP', cpu: 'DOUBLE'})
     GROUP BY host
   )`,
  [process.argv[2]],
);
console.log(String(result.getRows()[0][0]));
