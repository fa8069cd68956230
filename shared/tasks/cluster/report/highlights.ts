import { figure } from "../../../core/figures.ts";
import { nameAmount, nameAmounts } from "../../../core/units.ts";
import { counted } from "../../../core/wording.ts";
import { indices } from "../../../math/statistics.ts";
import { extent } from "../../../math/thinning.ts";
import { spreadOf } from "../../../math/vectors.ts";
import { card, cards, queryNote, type Section, table } from "../../../report/kit/blocks.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { CHANGE_THRESHOLD } from "../explain/changes.ts";
import type { ChangeHighlight, Highlight } from "../explain/highlights.ts";
import { OUTLIER_THRESHOLD } from "../explain/outliers.ts";
import { type Envelope, envelopeOf, trackOf } from "../explain/summary.ts";
import { drawEnvelope, tracksShown, unitOf } from "./curves.ts";
import { nameOddities } from "./records.ts";
import {
  addressOf,
  clusterLink,
  fromRun,
  type GroupData,
  nameOf,
  nameStart,
  nounsOf,
  type ReportData,
  seriesLink,
  topOfAll,
} from "./report-data.ts";

const MOST_CHARTS = 12;

type Shown<T> = T & { readonly group: GroupData };

const mostShown = ({ groups }: ReportData): number => Math.floor(MOST_CHARTS / tracksShown(groups[0]));

export function changesSection(report: ReportData): Section | false {
  const [noun, nouns] = nounsOf(report.groups[0]);
  const shown = topOfAll(report, ({ highlights }) => highlights.changes, mostShown(report));
  return (
    shown.length > 0 && {
      title: "Changes",
      lead: `The ${noun} in red is drawn against the same series' usual ${noun}: the median of like ${nouns}, within their 10–90% band. A score of 3 means three times as far from them as they are from each other; above ${CHANGE_THRESHOLD} counts as changed.`,
      body: [
        cards(shown.map(changeCard)),
        queryNote(
          `The greatest change in each of ${shown.length < report.changed ? `${shown.length} of the ` : ""}${counted(report.changed, "series", "series")}. All scores:`,
          `SELECT * ${fromRun(report, "changes")} ORDER BY score DESC`,
        ),
      ],
    }
  );
}

function changeCard(change: Shown<ChangeHighlight>): Html {
  const { group, cluster, against, extremes, usual, mean, usualMean } = change;
  const [now, before] = [cluster, against].map((centroid) => clusterLink(group.clusters[centroid]));
  const [noun] = nounsOf(group);
  const [level, usualLevel] = [mean, usualMean].map((value) => nameAmount(value, unitOf(group), 3));
  return highlightCard(change, "change", [
    drawEnvelope(group, {
      label: `${nameOf(group, change)} against its usual ${noun}`,
      envelope: usual,
      name: "Usual",
      tone: "muted",
      subject: { name: `This ${noun}`, ...extremes },
    }),
    html`<p class="caption">${cluster === against ? html`Still in ${now}` : html`From ${before} to ${now}`}<br>Mean ${level}, usually ${usualLevel}</p>`,
  ]);
}

function highlightCard(highlight: Shown<Highlight>, measure: string, body: Content): Html {
  const { group, start, score } = highlight;
  const caption = [start !== null && `${nameStart(group, start)} · `, `${measure} score ${figure(score)}`];
  return card(seriesLink(group, highlight), caption, body, addressOf(highlight));
}

export function outliersSection(report: ReportData): Section | false {
  const { grid, settings } = report.groups[0].model;
  const shown = topOfAll(report, ({ highlights }) => highlights.outliers, mostShown(report));
  const isPerSeries = shown.some(({ start }) => start !== null);
  const rowOf = (outlier: Shown<Highlight>): Content[] => [
    seriesLink(outlier.group, outlier),
    figure(outlier.score),
    belonging(outlier),
    nameOddities(
      outlier.curve,
      outlier.group.clusters[outlier.against].profile.envelope,
      outlier.group.model.grid.fields ?? [],
    ),
  ];
  const drawing = `Each is drawn in red against its cluster's median and 10–90% band${settings.normalize === "z" ? ", scaled to its own mean and deviation" : ""}. `;
  return (
    shown.length > 0 && {
      title: "Outliers",
      lead: `${grid.fields ? "" : drawing}The score counts robust deviations beyond the cluster's usual distance from its centre; above ${OUTLIER_THRESHOLD} is an outlier.`,
      body: [
        grid.fields
          ? table(["Record", "#Score", "Cluster", "What is odd"], shown.map(rowOf))
          : cards(shown.map(outlierCard)),
        shown.length < report.outliers &&
          queryNote(
            `These are the farthest ${shown.length} of ${counted(report.outliers, "outlier")}${isPerSeries ? ", at most one for each series" : ""}. All of them:`,
            `SELECT * ${fromRun(report, "assignments")} AND is_outlier ORDER BY outlier_score DESC`,
          ),
      ],
    }
  );
}

function belonging({ group, cluster, against }: Shown<Highlight>): Html {
  const [own, nearest] = [cluster, against].map((centroid) => clusterLink(group.clusters[centroid]));
  return cluster === against
    ? html`In ${own}`
    : html`Its own cluster, ${own}, is too rare to set a norm, so it is held against ${nearest}`;
}

/** The cluster that an outlier was held against, in the data's units. A prediction has that of the model's members. */
function peersOf({ group, against, observed }: Shown<Highlight>): Envelope {
  const { examined, profile } = group.clusters[against];
  const { settings, combined, grid, phase = 0 } = group.model;
  if (group.fit && settings.normalize !== "z") return envelopeOf(examined.map((member) => member.observed));
  const spreads = indices(combined.length || 1).map((track) =>
    settings.normalize === "z" ? spreadOf(trackOf(observed, track, combined)) : { mean: 0, stddev: 1 },
  );
  const length = observed.length / spreads.length;
  // The model's window may start on another day than this one.
  const shift = Math.round((phase * length) / grid.length);
  const restore = (curve: Float32Array): Float32Array =>
    curve.map((_, i) => {
      const track = Math.floor(i / length);
      return spreads[track].mean + spreads[track].stddev * curve[track * length + ((i + shift) % length)];
    });
  const { p10, p50, p90 } = profile.envelope;
  return { p10: restore(p10), p50: restore(p50), p90: restore(p90) };
}

function outlierCard(outlier: Shown<Highlight>): Html {
  const { group, against, extremes, mean } = outlier;
  const [min, max] = extent(...[extremes.low, extremes.high].map((curve) => trackOf(curve, 0, group.model.combined)));
  const unit = unitOf(group);
  return highlightCard(outlier, "outlier", [
    drawEnvelope(group, {
      label: `${nameOf(group, outlier)} against its cluster`,
      envelope: peersOf(outlier),
      name: "Cluster",
      tone: group.clusters[against].tone,
      subject: { name: "Outlier", ...extremes },
    }),
    html`<p class="caption">${belonging(outlier)}<br>${min < max ? `Mean ${nameAmount(mean, unit, 3)}, range` : "Always"} ${nameAmounts(min, max, unit, 3)}</p>`,
  ]);
}
