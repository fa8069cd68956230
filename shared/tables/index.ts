import { assignments } from "./definitions/assignments.ts";
import { centroids } from "./definitions/centroids.ts";
import { changes } from "./definitions/changes.ts";
import { clusterLabels } from "./definitions/cluster-labels.ts";
import { clusterStats } from "./definitions/cluster-stats.ts";
import { clusters } from "./definitions/clusters.ts";
import { correlations } from "./definitions/correlations.ts";
import { itemsets } from "./definitions/itemsets.ts";
import { kScores } from "./definitions/k-scores.ts";
import { levels } from "./definitions/levels.ts";
import { profiles } from "./definitions/profiles.ts";
import { rejects } from "./definitions/rejects.ts";
import { rollups } from "./definitions/rollups.ts";
import { runs } from "./definitions/runs.ts";
import { trends } from "./definitions/trends.ts";
import { windows } from "./definitions/windows.ts";
import type { TableDefinition } from "./table.ts";

export const TABLES: readonly TableDefinition[] = [
  runs,
  assignments,
  clusters,
  profiles,
  centroids,
  kScores,
  rejects,
  clusterStats,
  clusterLabels,
  itemsets,
  changes,
  windows,
  trends,
  rollups,
  correlations,
  levels,
];
