import { toFeatures } from "../../../analysis/clustering/scaler.ts";
import { featureNames } from "../../../analysis/features/index.ts";
import { joinLists } from "../../../core/lists.ts";
import type { RunRef } from "../../../core/names.ts";
import { rowOf } from "../../../math/matrix.ts";
import { indices, sum } from "../../../math/statistics.ts";
import { positionsOf } from "../../../series/records.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import type { Cells } from "../../../tables/parquet-pages.ts";
import type { Row, TableDefinition } from "../../../tables/table.ts";
import { writeColumns, writeTable } from "../../../tables/write.ts";
import { envelopeOf } from "../explain/curves.ts";
import type { GroupFindings } from "../findings.ts";
import type { Kinds } from "../kinds.ts";
import type { GroupModel } from "../model.ts";
import type { KindResult } from "../result.ts";
import * as tables from "../tables.ts";

/** Writes the tables that are about whole clusters. A prediction has no `k_scores`. */
export async function writeClusterTables(
  objects: ObjectStore,
  run: RunRef,
  groups: readonly GroupFindings[],
  { results, members }: Kinds,
): Promise<void> {
  const write = <T extends TableDefinition>(table: T, rows: readonly Row<T>[]) => writeTable(objects, run, table, rows);
  const writeCells = (table: TableDefinition, columns: Record<string, Cells>) =>
    writeColumns(objects, run, table, columns.cluster.length, (name) => columns[name]);
  const kinds = results.map((kind) => kindRow(kind, members.length));
  const entities = members.map(({ id, kind }) => ({ entity: id, kind }));
  const explained = <Name extends "stats" | "labels" | "itemsets">(name: Name) =>
    groups.flatMap(({ explanation }) => explanation[name]);
  const scores = groups.flatMap(({ fit, model }) => fit?.scores.map((one) => ({ ...one, ...groupOf(model) })) ?? []);
  await Promise.all([
    write(tables.kinds, kinds),
    write(tables.entities, entities),
    write(tables.clusters, groups.flatMap(clusterRows)),
    writeCells(tables.profiles, profileColumns(groups)),
    writeCells(tables.centroids, centroidColumns(groups)),
    write(tables.clusterStats, explained("stats")),
    write(tables.clusterLabels, explained("labels")),
    write(tables.itemsets, explained("itemsets")),
    write(tables.kScores, scores),
  ]);
}

const groupOf = ({ metricName, group }: GroupModel) => ({ metric: metricName, group_name: group || null });

function kindRow({ kind, name, size, traits, example }: KindResult, all: number): Row<typeof tables.kinds> {
  const description = traits.map(({ metric, words }) => `${metric}: ${words}`).join("; ");
  return { kind, name, size, share: size / all, description, example_entity: example };
}

function clusterRows({ largestFirst, model }: GroupFindings): Row<typeof tables.clusters>[] {
  return largestFirst.map(({ id, name, size, share, description, typical, terms }) => ({
    cluster: id,
    name,
    size,
    share,
    description: [description, ...terms].join("; "),
    example_series_id: typical[0]?.id,
    ...groupOf(model),
  }));
}

/** Columns with a row for each position of each cluster's curves, which come in the order of `names`. */
function byPosition(names: readonly string[], all: readonly { id: number; curves: ArrayLike<number>[] }[]) {
  const rows = sum(all.map(({ curves }) => curves[0].length));
  const [cluster, position, ...values] = indices(2 + names.length).map(() => new Float64Array(rows));
  let at = 0;
  for (const { id, curves } of all) {
    for (const [i, curve] of curves.entries()) values[i].set(curve, at);
    cluster.fill(id, at, at + curves[0].length);
    for (let i = 0; i < curves[0].length; i++) position[at++] = i;
  }
  return { cluster, position, ...Object.fromEntries(names.map((name, i) => [name, values[i]])) };
}

function profileColumns(groups: readonly GroupFindings[]): Record<string, Cells> {
  const profiles = groups.flatMap(({ filled, fit }) =>
    filled.map(({ id, mean, envelope, sampled }) => {
      // A prediction's clusters have the envelopes of the model's members.
      const { p10, p50, p90 } = fit ? envelope : envelopeOf(sampled.map(({ curve }) => curve));
      return { id, curves: [mean, p10, p50, p90] };
    }),
  );
  return byPosition(["mean", "p10", "p50", "p90"], profiles);
}

function centroidColumns(groups: readonly GroupFindings[]): Record<string, Cells> {
  const centroids = groups.flatMap(({ model: { centroids, ids, frame, featurizer, combined, grid } }) => {
    const positions = grid.fields && positionsOf(grid.fields);
    const labels = positions?.map(({ label }) => label) ?? featureNames(featurizer, combined);
    return ids.map((id, row) => {
      const features = toFeatures(frame, rowOf(centroids, row));
      const values = positions?.map(({ centre, scale }, i) => centre + scale * features[i]) ?? features;
      return { id, labels, curves: [values] };
    });
  });
  return { ...byPosition(["value"], centroids), feature: joinLists(centroids.map(({ labels }) => labels)) };
}
