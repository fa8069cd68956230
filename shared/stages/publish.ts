import { toFeatures } from "../cluster/frame.ts";
import { profileOf } from "../explain/summary.ts";
import { featureNames } from "../features/index.ts";
import { rowOf } from "../math/matrix.ts";
import { segmentMeans, sum } from "../math/statistics.ts";
import { gridAsSettings } from "../series/grid.ts";
import { positionsOf } from "../series/records.ts";
import type { Stores } from "../stores/stores.ts";
import { assignments } from "../tables/definitions/assignments.ts";
import { centroids } from "../tables/definitions/centroids.ts";
import { clusters } from "../tables/definitions/clusters.ts";
import { kScores } from "../tables/definitions/k-scores.ts";
import { profiles } from "../tables/definitions/profiles.ts";
import { rejects } from "../tables/definitions/rejects.ts";
import type { Row } from "../tables/table.ts";
import { writeTable } from "../tables/write.ts";
import { account } from "./account.ts";
import { commit } from "./commit.ts";
import { LABELLED, mergeLabelled } from "./label.ts";
import { loadModel, type Model } from "./model.ts";
import { MANIFEST } from "./plan.ts";
import type { RunResult } from "./result.ts";
import { SWEPT } from "./seed.ts";
import type { RunState } from "./stage.ts";
import { OUTCOME } from "./update.ts";

const SHAPE_LENGTH = 32;

/** Merges the shards' summaries, writes the small tables, and commits the run. */
export async function publish(state: RunState, stores: Stores): Promise<RunState> {
  const { objects, models } = stores;
  const [manifest, model, swept, { converged, sizes: fitted }, total] = await Promise.all([
    MANIFEST.get(objects, state),
    loadModel(models, state),
    SWEPT.get(objects, state),
    OUTCOME.get(objects, state),
    LABELLED.reduce(objects, state, state.shards, mergeLabelled),
  ]);
  const found = total.clusters
    .map((summary, i) => ({
      cluster: model.ids[i],
      size: summary.size,
      example: summary.example?.id ?? "",
      profile: profileOf(summary),
    }))
    .sort((a, b) => b.size - a.size || a.cluster - b.cluster);
  const sizes = found.map(({ size }) => size);
  const [chunks, k, rounds, { inertia }] = [sum(sizes), found.length, state.round, total];
  const holdoutInertia = model.settings.holdout ? total.holdoutInertia : undefined;

  await writeTable(
    objects,
    state,
    clusters,
    found.map(({ cluster, size, example }) => ({ cluster, size, share: size / chunks, example_series_id: example })),
  );
  await writeTable(
    objects,
    state,
    profiles,
    found.flatMap(({ cluster, profile }) => profile.map((point) => ({ cluster, ...point }))),
  );
  await writeTable(objects, state, centroids, centroidRows(model));
  await writeTable(
    objects,
    state,
    kScores,
    swept.scores.map(({ k: tried, cost, silhouette }) => ({
      k: tried,
      inertia: cost * model.frame.scale ** 2,
      silhouette,
      chosen: tried === fitted.length,
    })),
  );

  const { result, row } = account(state, manifest, total, {
    ...gridAsSettings(model.grid, model.dated),
    features: model.featurizer.kind,
    k,
  });
  const unfinished = converged
    ? []
    : [`The centroids were still moving after ${rounds} rounds. --max-rounds allows more.`];
  await commit<RunResult>(state, stores, {
    startedAt: manifest.startedAt,
    tables: [assignments, clusters, profiles, centroids, kScores, rejects],
    row: { ...row, chunks, k, rounds, converged, inertia, holdout_inertia: holdoutInertia },
    result: {
      ...result,
      ...{ chunks, k, rounds, converged, inertia, holdoutInertia, sizes },
      warnings: [...result.warnings, ...swept.warnings, ...unfinished],
      clusters: found.map(({ profile, ...cluster }) => {
        const shape = new Float64Array(Math.min(profile.length, SHAPE_LENGTH));
        segmentMeans(
          profile.map(({ mean }) => mean),
          shape,
        );
        return { ...cluster, shape: [...shape] };
      }),
    },
  });
  return state;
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
