// A name and a description for each cluster, made from its members' values.

import { sizeWeight } from "../../../../analysis/features/behaviour/size.ts";
import { fleetScalesOf } from "../../../../analysis/features/index.ts";
import type { Voice } from "../../../../analysis/words/amounts.ts";
import { capitalized, type Draft } from "../../../../analysis/words/draft.ts";
import { distinctNames } from "../../../../analysis/words/names.ts";
import { draftTrack, type SeriesDraft } from "../../../../analysis/words/series.ts";
import { measureOf } from "../../../../core/units.ts";
import { shortened } from "../../../../core/wording.ts";
import { isoTime } from "../../../../core/zone.ts";
import { indices, quantile } from "../../../../math/statistics.ts";
import type { Labeller } from "../../model.ts";
import type { ClusterProfile } from "../profile.ts";
import { type ClusterSummary, curvesOf, envelopeOf, trackOf } from "../summary.ts";
import { occurrenceOf } from "./occurrence.ts";
import { draftRecords, viewColumns } from "./records.ts";

export interface DescribedGroup {
  readonly labeller: Labeller;
  /** One for each centroid. None may be empty. */
  readonly clusters: readonly ClusterSummary[];
}

/** For each group, its clusters' profiles. No two of a group have the same description, nor two of a metric a name. */
export function profileGroups(groups: readonly DescribedGroup[]): ClusterProfile[][] {
  const drafts = groups.map(({ labeller, clusters }): (Draft & Partial<SeriesDraft>)[] =>
    labeller.grid.fields
      ? viewColumns(clusters, labeller.grid.fields).map(draftRecords)
      : draftGroup(clusters, labeller),
  );
  const names = distinctNames(
    groups.flatMap(({ labeller: { ids, group, metricName } }, i) =>
      drafts[i].map(({ names }, centroid) => ({ names, id: ids[centroid], group, metric: metricName })),
    ),
  );
  return groups.map(({ clusters }, i) =>
    distinctDescriptions(drafts[i], clusters).map((description, centroid) => ({
      name: names.shift() ?? "",
      description,
      subject: drafts[i][centroid].subject,
      size: clusters[centroid].size,
      envelope: envelopeOf(curvesOf(clusters[centroid].sampled)),
    })),
  );
}

function draftGroup(clusters: readonly ClusterSummary[], labeller: Labeller): SeriesDraft[] {
  const { combined } = labeller;
  const tracks = clusters[0].examined[0].habits.length;
  const voices = indices(tracks).map((track) => voiceOf(clusters, labeller, track));
  return clusters.map((cluster) => {
    const drafts = voices.map((voice, track) => {
      const members = cluster.examined.map(({ habits, observed }) => ({
        ...habits[track],
        curve: trackOf(observed, track, combined),
      }));
      return draftTrack(members, labeller, voice);
    });
    const { clause, tags } = occurrenceOf(cluster, clusters, labeller);
    const [first] = drafts;
    const prefix = (track: number): string => (combined.length > 0 ? `${combined[track]}: ` : "");
    const byColumn =
      combined.length > 0
        ? drafts.map(({ stem }, track) => `${shortened(combined[track], 24)} ${stem.toLowerCase()}`)
        : [];
    const [season = "", days = season] = tags.map((tag) => `${first.stem}, ${tag}`);
    return {
      ...first,
      names: [
        ...(byColumn.length > 0 ? [`${byColumn[0]}, ${byColumn[1] ?? ""}`, ...byColumn] : []),
        first.names[0],
        season,
        days,
        ...first.names.slice(1),
      ].map(capitalized),
      main: [...drafts.map(({ main }, track) => prefix(track) + main), clause].filter(Boolean).join("; "),
      details: drafts.flatMap(({ details }, track) => details.map((detail) => prefix(track) + detail)),
    };
  });
}

export function voiceOf(clusters: readonly ClusterSummary[], labeller: Labeller, track: number): Voice {
  const { combined, metricName, settings, featurizer, roles } = labeller;
  // Columns of one file may hold riders beside percentages, and then a small one is not idle.
  const isMixed = metricName === null && roles.layout !== "rows";
  const scale = fleetScalesOf(featurizer)?.[track];
  const members = clusters.flatMap(({ examined }) => examined.map(({ habits }) => habits[track]));
  const measure = measureOf(combined[track] ?? metricName, settings);
  const highs = members.map(({ high }) => Math.abs(high));
  return {
    unit: measure.unit,
    isActivity: measure.isActivity && members.every(({ low }) => low >= 0),
    large: isMixed ? undefined : (scale?.high ?? quantile(highs, 0.95)),
    // Where the clustering saw every swing magnified, every swing may be what sets a cluster apart.
    matters: (swing, level) =>
      scale
        ? sizeWeight(swing, level, scale) > 0 || (isMixed && swing > 0.1 * Math.abs(level))
        : swing > 1e-6 * Math.abs(level),
  };
}

function distinctDescriptions(drafts: readonly Draft[], clusters: readonly ClusterSummary[]): string[] {
  const examples = clusters.map(({ typical: [{ id, start }] }) =>
    [`like ${shortened(id, 60)}`, ...(start === null ? [] : [isoTime(start)])].join(" at "),
  );
  let texts = drafts.map(({ main }) => main);
  const rounds = Math.max(...drafts.map(({ details }) => details.length));
  for (let round = 0; round <= rounds; round++) {
    const details = round < rounds ? drafts.map((draft) => draft.details[round]) : examples;
    texts = texts.map((text, i, all) => {
      const helps = details[i] && all.some((other, j) => other === text && details[j] !== details[i]);
      return helps ? `${text}, ${details[i]}` : text;
    });
  }
  return texts;
}
