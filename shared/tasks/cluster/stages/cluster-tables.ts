import { toFeatures } from "../../../analysis/clustering/scaler.ts";
import { featureNames } from "../../../analysis/features/index.ts";
import type { RunRef } from "../../../core/names.ts";
import { rowOf } from "../../../math/matrix.ts";
import { positionsOf } from "../../../series/records.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import type { Row, TableDefinition } from "../../../tables/table.ts";
import { writeTable } from "../../../tables/write.ts";
import { nameTerms } from "../explain/describe/traits.ts";
import { type FoundCluster, largestFirst } from "../explain/findings.ts";
import type { GroupFindings } from "../group-findings.ts";
import type { Kinds } from "../kinds.ts";
import type { GroupModel } from "../model.ts";
import type { KindResult } from "../result.ts";
import {
  centroids,
  clusterLabels,
  clusterStats,
  clusters,
  entities,
  itemsets,
  kinds,
  kScores,
  profiles,
} from "../tables.ts";

/** Writes the tables that are about whole clusters, and returns them. */
export function writeClusterTables(
  objects: ObjectStore,
  run: RunRef,
  groups: readonly GroupFindings[],
  { results, members }: Kinds,
): Promise<TableDefinition[]> {
  const writeRows = <T extends TableDefinition>(table: T, rows: readonly Row<T>[]): Promise<T> =>
    writeTable(objects, run, table, rows).then(() => table);
  const write = <T extends TableDefinition>(
    table: T,
    rowsOf: (group: GroupFindings) => readonly Row<T>[],
  ): Promise<T> => writeRows(table, groups.flatMap(rowsOf));
  return Promise.all([
    writeRows(
      kinds,
      results.map((kind) => kindRow(kind, members.length)),
    ),
    writeRows(
      entities,
      members.map(({ id, kind }) => ({ entity: id, kind })),
    ),
    write(clusters, clusterRows),
    write(profiles, (group) =>
      largestFirst(group.clusters)
        .filter(({ size }) => size > 0)
        .flatMap(profileRows),
    ),
    write(centroids, ({ model }) => centroidRows(model)),
    write(clusterStats, ({ explanation }) => explanation.stats),
    write(clusterLabels, ({ explanation }) => explanation.labels),
    write(itemsets, ({ explanation }) => explanation.itemsets),
    ...(groups[0].fit
      ? [write(kScores, ({ fit, model }) => fit?.scores.map((score) => ({ ...score, ...groupColumns(model) })) ?? [])]
      : []),
  ]);
}

function groupColumns({ metricName, group }: GroupModel): { metric: string | null; group_name: string | null } {
  return { metric: metricName, group_name: group || null };
}

function kindRow({ kind, name, size, traits, example }: KindResult, all: number): Row<typeof kinds> {
  const description = traits.map(({ metric, words }) => `${metric}: ${words}`).join("; ");
  return { kind, name, size, share: size / all, description, example_entity: example };
}

function clusterRows({ clusters: found, chunks, model }: GroupFindings): Row<typeof clusters>[] {
  return largestFirst(found).map(({ id, name, size, profile, typical, traits }) => ({
    cluster: id,
    name,
    size,
    ...groupColumns(model),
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

function centroidRows({
  centroids: vectors,
  ids,
  frame,
  featurizer,
  combined,
  grid,
}: GroupModel): Row<typeof centroids>[] {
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
