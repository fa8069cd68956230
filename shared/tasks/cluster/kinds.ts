// Gives each entity that has several metrics one kind across them.

import { groups as groupBy, mean, mode } from "d3-array";
import { type Facet, fitKinds, fitLevelScale, kindsOf, placeEntities } from "../../analysis/clustering/kinds.ts";
import { KINDS } from "../../analysis/clustering/parameters.ts";
import { membersOf } from "../../analysis/clustering/silhouette.ts";
import { nameKinds, traitOf } from "../../analysis/words/kinds.ts";
import { nameEntity } from "../../core/series-names.ts";
import { measureOf } from "../../core/units.ts";
import { shortened } from "../../core/wording.ts";
import { firstRows, squaredRowDistance } from "../../math/matrix.ts";
import { hashUnit } from "../../math/random.ts";
import { byName, greatest } from "../../math/ranking.ts";
import { withoutGaps } from "../../math/selection.ts";
import { indices } from "../../math/statistics.ts";
import type { ShardMember } from "./explain/members.ts";
import type { KindModel, Model } from "./model.ts";
import type { KindResult } from "./result.ts";

/** One group's series, each with its commonest cluster and its mean. */
export type Roll = readonly (readonly [id: string, cluster: number, mean: number])[];

export const rollOf = (series: readonly (readonly ShardMember[])[]): Roll =>
  series.map((own) => [own[0].id, mode(own, ({ cluster }) => cluster), Number(mean(own, (one) => one.mean))]);

export interface Kinds {
  readonly model: KindModel | null;
  readonly results: readonly KindResult[];
  /** Each entity's id without the metric, and the same for people. */
  readonly members: readonly { readonly id: string; readonly name: string; readonly kind: number }[];
}

const NO_KINDS: Kinds = { model: null, results: [], members: [] };

/** A run has no `stored` kinds yet, and fits them. */
export function findKinds(
  model: Omit<Model, "kinds">,
  summaries: readonly { readonly roll: Roll }[],
  stored?: KindModel | null,
): Kinds {
  const [{ groups, settings }, rolls] = [model, summaries.map((summary) => summary.roll)];
  if (stored === null || rolls.every(({ length }) => length === 0)) return NO_KINDS;
  const telling = (group: number): number => rolls[group].length * Math.min(groups[group].ids.length, 2);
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
  const found = membersOf(labels, centroids.rows).flatMap((rows, kind) => (rows.length > 0 ? { kind, rows } : []));

  const metrics = facets.map((facet, i) => {
    const { group, portraits, ids } = groups[chosen[i]];
    const [{ unit }, names] = [measureOf(group, settings), portraits.map(({ name }) => name)];
    return { ...facet, group, ids, unit, names, sorted: withoutGaps(facet.means).sort() };
  });
  const traits = found.map(({ rows }) =>
    metrics.map((metric) => ({ ...traitOf(rows, metric), metric: shortened(metric.group, 40) })),
  );
  const names = nameKinds(traits);
  const results = found.map(({ kind, rows }, i) => ({
    kind,
    name: names[i],
    size: rows.length,
    example: entities[greatest(rows, (row) => -squaredRowDistance(vectors, row, centroids, kind))].name,
    traits: traits[i].map(({ words, clusters, share }, at) => {
      const { group, ids } = metrics[at];
      return { metric: group, words, clusters: clusters.map((cluster) => ids[cluster]), share };
    }),
  }));
  return {
    model: { groups: chosen, levels, centroids },
    results: results.sort((a, b) => b.size - a.size),
    members: entities.map((entity, row) => ({ ...entity, kind: labels[row] })),
  };
}

/** The entities that have two or more of the chosen groups' metrics, in an order that is random but always the same. */
function gather(
  { groups, roles, settings }: Omit<Model, "kinds">,
  rolls: readonly Roll[],
  chosen: readonly number[],
): { entities: { id: string; name: string }[]; facets: Facet[] } {
  const series = chosen.flatMap((group, facet) =>
    rolls[group].map(([id, label, mean]) => ({ id, metric: groups[group].group, facet, label, mean })),
  );
  const owners = groupBy(series, ({ id, metric }) => nameEntity(id, metric, []))
    .filter(([, own]) => own.length > 1)
    .map(([id, own]) => ({ id, own, key: hashUnit(id, settings.seed) }))
    .sort((a, b) => a.key - b.key || byName(a, b));
  const facets = chosen.map((group) => ({
    centroids: groups[group].centroids,
    labels: new Int32Array(owners.length).fill(-1),
    means: new Float64Array(owners.length).fill(Number.NaN),
  }));
  for (const [row, { own }] of owners.entries())
    for (const { facet, label, mean } of own) [facets[facet].labels[row], facets[facet].means[row]] = [label, mean];
  const entities = owners.map(({ id, own: [one] }) => ({ id, name: nameEntity(one.id, one.metric, roles.id) }));
  return { entities, facets };
}
