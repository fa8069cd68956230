// Gives each entity that has several metrics one kind across them.

import { type Facet, fitKinds, fitLevelScale, kindsOf, placeEntities } from "../../analysis/clustering/kinds.ts";
import { KINDS } from "../../analysis/clustering/parameters.ts";
import { nameKinds, traitOf } from "../../analysis/words/kinds.ts";
import { nameEntity } from "../../core/series-names.ts";
import { measureOf } from "../../core/units.ts";
import { shortened } from "../../core/wording.ts";
import { firstRows, squaredRowDistance } from "../../math/matrix.ts";
import { hashUnit } from "../../math/random.ts";
import { greatest } from "../../math/ranking.ts";
import { indices, sum } from "../../math/statistics.ts";
import type { History } from "./explain/histories.ts";
import type { ScoredChunks } from "./explain/summary.ts";
import type { KindModel, Model } from "./model.ts";
import type { KindResult } from "./result.ts";

/** One group's series in one shard, each with its commonest cluster and its mean. */
export interface Roll {
  readonly ids: readonly string[];
  readonly labels: Int32Array;
  readonly means: Float64Array;
}

export function rollOf({ facts, labels }: ScoredChunks, histories: readonly History[]): Roll {
  const commonest = (rows: readonly number[]): number => {
    const counts: number[] = [];
    for (const row of rows) counts[labels[row]] = (counts[labels[row]] ?? 0) + 1;
    return labels[greatest(rows, (row) => counts[labels[row]])];
  };
  return {
    ids: histories.map(({ id }) => id),
    labels: Int32Array.from(histories, ({ rows }) => commonest(rows)),
    means: Float64Array.from(histories, ({ rows }) => sum(rows.map((row) => facts[row].mean)) / rows.length),
  };
}

interface Entity {
  /** Its id without the metric, and the same for people. */
  readonly id: string;
  readonly name: string;
}

export interface Kinds {
  readonly model: KindModel | null;
  readonly results: readonly KindResult[];
  readonly members: readonly (Entity & { readonly kind: number })[];
}

const NO_KINDS: Kinds = { model: null, results: [], members: [] };

/** `rolls` has those of each group. A run has no `stored` kinds yet, and fits them. */
export function findKinds(
  model: Omit<Model, "kinds">,
  rolls: readonly (readonly Roll[])[],
  stored?: KindModel | null,
): Kinds {
  const { groups, settings } = model;
  if (stored === null || rolls.flat().length === 0) return NO_KINDS;
  const countOf = (group: number): number => sum(rolls[group].map(({ ids }) => ids.length));
  const telling = (group: number): number => countOf(group) * Math.min(groups[group].ids.length, 2);
  const chosen =
    stored?.groups ??
    indices(groups.length)
      .sort((a, b) => telling(b) - telling(a))
      .slice(0, KINDS.mostMetrics)
      .sort((a, b) => a - b);
  const { entities, facets } = gather(model, rolls, chosen);
  if (entities.length < (stored ? 1 : KINDS.leastEntities)) return NO_KINDS;
  const levels = stored?.levels ?? facets.map(fitLevelScale);
  const vectors = placeEntities(facets, levels);
  const centroids =
    stored?.centroids ?? fitKinds(firstRows(vectors, Math.min(KINDS.sample, vectors.rows)), settings.seed);
  const labels = kindsOf(vectors, centroids);
  const found = indices(centroids.rows)
    .map((kind) => ({ kind, rows: indices(labels.length).filter((row) => labels[row] === kind) }))
    .filter(({ rows }) => rows.length > 0);

  const metrics = facets.map((facet, i) => {
    const { group, portraits, ids } = groups[chosen[i]];
    const sorted = facet.means.filter((mean) => !Number.isNaN(mean)).sort();
    return {
      ...facet,
      group,
      ids,
      sorted,
      unit: measureOf(group, settings).unit,
      names: portraits.map(({ name }) => name),
    };
  });
  const traits = found.map(({ rows }) =>
    metrics.map((metric) => ({ ...traitOf(rows, metric), metric: shortened(metric.group, 40) })),
  );
  const names = nameKinds(traits);
  const results = found.map(
    ({ kind, rows }, i): KindResult => ({
      kind,
      name: names[i],
      size: rows.length,
      example: entities[greatest(rows, (row) => -squaredRowDistance(vectors, row, centroids, kind))].name,
      traits: traits[i].map(({ words, clusters, share }, at) => ({
        metric: metrics[at].group,
        words,
        clusters: clusters.map((cluster) => metrics[at].ids[cluster]),
        share,
      })),
    }),
  );
  return {
    model: { groups: chosen, levels, centroids },
    results: results.sort((a, b) => b.size - a.size),
    members: entities.map((entity, row) => ({ ...entity, kind: labels[row] })),
  };
}

/** The entities that have two or more of the chosen groups' metrics, in an order that is random but always the same. */
function gather(
  { groups, roles, settings }: Omit<Model, "kinds">,
  rolls: readonly (readonly Roll[])[],
  chosen: readonly number[],
): { entities: Entity[]; facets: Facet[] } {
  const seen = new Map<string, Entity & { key: number; metrics: number; row: number }>();
  const owners = chosen.map((group) =>
    rolls[group].map(({ ids }) =>
      ids.map((series) => {
        const { group: metric } = groups[group];
        const id = nameEntity(series, metric, []);
        const entity = seen.get(id) ?? {
          id,
          name: nameEntity(series, metric, roles.id),
          key: hashUnit(id, settings.seed),
          metrics: 0,
          row: -1,
        };
        seen.set(id, entity);
        entity.metrics++;
        return entity;
      }),
    ),
  );
  const entities = [...seen.values()]
    .filter(({ metrics }) => metrics > 1)
    .sort((a, b) => a.key - b.key || (a.id < b.id ? -1 : 1));
  for (const [row, entity] of entities.entries()) entity.row = row;
  const facets = chosen.map((group, i) => {
    const [labels, means] = [
      new Int32Array(entities.length).fill(-1),
      new Float64Array(entities.length).fill(Number.NaN),
    ];
    for (const [shard, roll] of rolls[group].entries()) {
      for (const [at, { row }] of owners[i][shard].entries())
        if (row >= 0) [labels[row], means[row]] = [roll.labels[at], roll.means[at]];
    }
    return { centroids: groups[group].centroids, labels, means };
  });
  return { entities: entities.map(({ id, name }) => ({ id, name })), facets };
}
