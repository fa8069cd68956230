import { assignments } from "./definitions/assignments.ts";
import { centroids } from "./definitions/centroids.ts";
import { clusters } from "./definitions/clusters.ts";
import { kScores } from "./definitions/k-scores.ts";
import { profiles } from "./definitions/profiles.ts";
import { rejects } from "./definitions/rejects.ts";
import { runs } from "./definitions/runs.ts";
import type { TableDefinition } from "./table.ts";

export const TABLES: readonly TableDefinition[] = [runs, assignments, clusters, profiles, centroids, kScores, rejects];
