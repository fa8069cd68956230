// A name and a description for each cluster, made from its members' values.

import { sizeWeight } from "../../../../analysis/features/behaviour/size.ts";
import { fleetScalesOf } from "../../../../analysis/features/index.ts";
import { capitalized, type Draft, sparedAmong, type Voice } from "../../../../analysis/words/draft.ts";
import { distinctNames } from "../../../../analysis/words/names.ts";
import { draftTrack, type SeriesDraft } from "../../../../analysis/words/series.ts";
import { measureOf } from "../../../../core/units.ts";
import { shortened } from "../../../../core/wording.ts";
import { isoTime } from "../../../../core/zone.ts";
import { indices, sum } from "../../../../math/statistics.ts";
import type { ClusterProfile, Labeller } from "../../model.ts";
import { envelopeOf, trackOf } from "../curves.ts";
import type { ClusterSummary } from "../summary.ts";
import { idleLimitOf, keepsRange } from "./idle.ts";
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
      envelope: envelopeOf(clusters[centroid].sampled.map(({ curve }) => curve)),
    })),
  );
}

function draftGroup(clusters: readonly ClusterSummary[], labeller: Labeller): SeriesDraft[] {
  const { combined } = labeller;
  const tracks = clusters[0].examined[0].habits.length;
  return clusters.map((cluster) => {
    const drafts = indices(tracks).map((track) => {
      const members = cluster.examined.map(({ habits, observed }) => {
        const curve = trackOf(observed, track, combined);
        return { ...habits[track], curve, course: habits[track].course ?? curve };
      });
      return draftTrack(members, labeller, voiceOf(cluster, clusters, labeller, track));
    });
    const { clause, tags } = occurrenceOf(cluster, clusters, labeller);
    const [first] = drafts;
    const prefix = (track: number): string => (combined.length > 0 ? `${combined[track]}: ` : "");
    const byColumn = combined.slice(0, tracks).map((own, i) => `${shortened(own, 24)} ${drafts[i].stem.toLowerCase()}`);
    const both = byColumn.length > 0 ? [`${byColumn[0]}, ${byColumn[1] ?? ""}`] : [];
    const [name, ...otherNames] = first.names;
    const [season = "", days = season] = tags.map((tag) => `${first.stem}, ${tag}`);
    return {
      ...first,
      names: [...both, ...byColumn, name, season, days, ...otherNames].map(capitalized),
      main: [...drafts.map(({ main }, track) => prefix(track) + main), clause].filter(Boolean).join("; "),
      details: drafts.flatMap(({ details }, track) => details.map((detail) => prefix(track) + detail)),
    };
  });
}

/** So few columns are seldom the hosts of one fleet. */
const FEW_COLUMNS = 8;

function voiceOf(cluster: ClusterSummary, all: readonly ClusterSummary[], labeller: Labeller, track: number): Voice {
  const { combined, metricName, settings, featurizer } = labeller;
  const { examined, size, min, max, active } = cluster;
  const scale = fleetScalesOf(featurizer)?.[track];
  const metrics = combined.length > 0 ? [combined[track]] : [...new Set(examined.map(({ metric }) => metric))];
  const measures = metrics.map((metric) => measureOf(metricName ?? metric, settings));
  const areFew = sum(all.map((one) => one.size)) <= FEW_COLUMNS;
  const areUnlike =
    metrics.length > 1 && (scale?.isUnlike || areFew || measures.some(({ unit }) => unit !== measures[0].unit));
  const limit = idleLimitOf(labeller);
  const idle = limit === undefined ? undefined : { limit, passing: active };
  // Columns that are named after hosts do not say what they measure.
  const isActivity =
    metrics.length > 1 || measures[0].isActivity || (metricName === null && !areFew && !scale?.isUnlike);
  return {
    unit: measures[0].unit,
    isActivity:
      isActivity && !areUnlike && all.every((one) => one.examined.every(({ habits }) => habits[track].low >= 0)),
    spared: sparedAmong(examined.length, size),
    quoted: areUnlike ? shortened(metrics[0], 40) : undefined,
    whole: track === 0 && keepsRange(labeller) ? { size, min, max, idle } : undefined,
    // Where the clustering saw every swing magnified, every swing may be what sets a cluster apart.
    matters: (swing, level) =>
      scale
        ? sizeWeight(swing, level, scale) > 0 || (metricName === null && swing > 0.1 * Math.abs(level))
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
