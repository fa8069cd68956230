import type { RunRef } from "../../../core/names.ts";
import { rowOf } from "../../../math/matrix.ts";
import { sum } from "../../../math/statistics.ts";
import { positionsOf } from "../../../series/records.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import type { Row, TableDefinition } from "../../../tables/table.ts";
import { writeTable } from "../../../tables/write.ts";
import { toFeatures } from "../algorithms/scaler.ts";
import type { Explanation } from "../explain/attributes/explanation.ts";
import { nameTerms } from "../explain/describe/traits.ts";
import { type Fit, type FoundCluster, largestFirst } from "../explain/findings.ts";
import { featureNames } from "../features/index.ts";
import type { Model } from "../model.ts";
import { centroids, clusterLabels, clusterStats, clusters, itemsets, kScores, profiles } from "../tables.ts";

interface Sources {
  readonly clusters: readonly FoundCluster[];
  readonly model: Model;
  readonly explanation: Explanation;
  readonly fit?: Fit;
}

/** Writes the tables that are about whole clusters, and returns them. */
export function writeClusterTables(objects: ObjectStore, run: RunRef, sources: Sources): Promise<TableDefinition[]> {
  const { model, explanation, fit } = sources;
  const found = largestFirst(sources.clusters);
  const write = async <T extends TableDefinition>(table: T, rows: readonly Row<T>[]): Promise<T> => {
    await writeTable(objects, run, table, rows);
    return table;
  };
  return Promise.all([
    write(clusters, clusterRows(found)),
    write(profiles, found.filter(({ size }) => size > 0).flatMap(profileRows)),
    write(centroids, centroidRows(model)),
    write(clusterStats, explanation.stats),
    write(clusterLabels, explanation.labels),
    write(itemsets, explanation.itemsets),
    ...(fit ? [write(kScores, fit.scores)] : []),
  ]);
}

function clusterRows(found: readonly FoundCluster[]): Row<typeof clusters>[] {
  const chunks = sum(found.map(({ size }) => size));
  return found.map(({ id, size, profile, typical, traits }) => ({
    cluster: id,
    size,
    share: size / chunks,
    description: [profile.description, ...nameTerms(traits)].join("; "),
    example_series_id: typical[0]?.id,
  }));
}

function profileRows({ id, size, total, envelope: { p10, p50, p90 } }: FoundCluster): Row<typeof profiles>[] {
  return Array.from(total, (value, position) => ({
    cluster: id,
    position,
    // Single precision, since the sum's last digits depend on the shards.
    mean: Math.fround(value / size),
    p10: p10[position],
    p50: p50[position],
    p90: p90[position],
  }));
}

function centroidRows({ centroids: vectors, ids, frame, featurizer, combined, grid }: Model): Row<typeof centroids>[] {
  const positions = grid.fields
    ? positionsOf(grid.fields)
    : featureNames(featurizer, combined).map((label) => ({ label, centre: 0, scale: 1 }));
  return ids.flatMap((cluster, i) =>
    Array.from(toFeatures(frame, rowOf(vectors, i)), (value, position) => {
      const { label, centre, scale } = positions[position];
      return { cluster, position, feature: label, value: centre + scale * value };
    }),
  );
}
