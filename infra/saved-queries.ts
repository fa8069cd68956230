/** Examples for the Athena console, by name. Each also runs in `seriesflock query`. */
export const SAVED_QUERIES: Readonly<Record<string, string>> = {
  "Clusters by size": `SELECT job, "cluster", "size", "share", description, example_series_id
FROM latest_clusters
ORDER BY job, "size" DESC`,
  "The oddest series": `SELECT job, series_id, chunk_start, "cluster", outlier_score
FROM latest_assignments
ORDER BY outlier_score DESC
LIMIT 50`,
  "Series that changed": `SELECT job, series_id, chunk_start, from_cluster, to_cluster, score
FROM latest_changes
ORDER BY score DESC
LIMIT 50`,
  "Why rows were set aside": `SELECT job, reason, count(*) AS entries, min("file") AS example_file
FROM latest_rejects
GROUP BY job, reason
ORDER BY entries DESC`,
  "Recent runs": `SELECT job, run_id, task, finished_at, series, points, rejected, k
FROM runs
ORDER BY finished_at DESC
LIMIT 50`,
  "The strongest trends": `SELECT job, series_id, window_start, direction, baseline, delta, score
FROM trends
ORDER BY abs(score) DESC
LIMIT 50`,
};
