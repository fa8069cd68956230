import { TASKS } from "./registry.ts";
/** Examples for the Athena console, by title. Each also runs in `seriesflock query`. */
export const SAVED_QUERIES: Readonly<Record<string, string>> = {
  "Why rows were set aside": `SELECT job, reason, count(*) AS entries, min("file") AS example_file
FROM latest_rejects
GROUP BY job, reason
ORDER BY entries DESC`,
  "Recent runs": `SELECT job, run_id, task, finished_at, series, points, rejected, k
FROM runs
ORDER BY finished_at DESC
LIMIT 50`,
  ...Object.assign({}, ...TASKS.map(({ savedQueries }) => savedQueries)),
};
