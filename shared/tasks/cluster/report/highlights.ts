import { figure } from "../../../core/figures.ts";
import { nameAmount, nameAmounts } from "../../../core/units.ts";
import { counted } from "../../../core/wording.ts";
import { indices } from "../../../math/statistics.ts";
import { extent } from "../../../math/thinning.ts";
import { spreadOf } from "../../../math/vectors.ts";
import { address } from "../../../report/kit/addresses.ts";
import { card, cards, queryNote, type Section, table } from "../../../report/kit/blocks.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { CHANGE_THRESHOLD } from "../explain/changes.ts";
import { type Envelope, envelopeOf, trackOf } from "../explain/curves.ts";
import { MOST_HIGHLIGHTS } from "../explain/highlights.ts";
import { OUTLIER_THRESHOLD } from "../explain/outliers.ts";
import { drawEnvelope, tracksShown, unitOf } from "./curves.ts";
import { clusterLink, fromRun } from "./links.ts";
import { nameOddities } from "./records.ts";
import type { Report } from "./report-data.ts";

type Shown = Report["shownOutliers"][number];

const mostShown = ({ groups }: Report): number => MOST_HIGHLIGHTS / tracksShown(groups[0]);

function highlightCard(report: Report, highlight: Shown, measure: string, body: Content): Html {
  const { id, start, score } = highlight;
  const caption = [start !== null && `${report.timeOf(start)} · `, `${measure} score ${figure(score)}`];
  return card(report.linkTo(highlight), caption, body, address({ series: id, at: start }));
}

export function changesSection(report: Report): Section | false {
  const [noun, nouns] = report.nouns;
  const shown = report.shownChanges.slice(0, mostShown(report));
  if (shown.length === 0) return false;
  const drawn = shown.map((change) => {
    const { group, cluster, against, extremes, usual, mean, usualMean } = change;
    const [now, before] = [cluster, against].map((centroid) => clusterLink(group.clusters[centroid]));
    const [level, usualLevel] = [mean, usualMean].map((value) => nameAmount(value, unitOf(group), 3));
    const label = `${report.nameOf(change)} against its usual ${noun}`;
    const subject = { name: `This ${noun}`, ...extremes };
    return highlightCard(report, change, "change", [
      drawEnvelope(group, { label, envelope: usual, name: "Usual", tone: "muted", subject }),
      html`<p class="caption">${cluster === against ? html`Still in ${now}` : html`From ${before} to ${now}`}<br>Mean ${level}, usually ${usualLevel}</p>`,
    ]);
  });
  const part = `The greatest change in each of ${shown.length < report.changed ? `${shown.length} of the ` : ""}${counted(report.changed, "series", "series")}. All scores:`;
  return {
    title: "Changes",
    lead: `The ${noun} in red is drawn against the same series' usual ${noun}: the median of like ${nouns}, within their 10–90% band. A score of 3 means three times as far from them as they are from each other; above ${CHANGE_THRESHOLD} counts as changed.`,
    body: [cards(drawn), queryNote(part, `SELECT * ${fromRun(report, "changes")} ORDER BY score DESC`)],
  };
}

export function outliersSection(report: Report): Section | false {
  const { grid, settings } = report.groups[0].model;
  const shown = report.shownOutliers.slice(0, mostShown(report));
  if (shown.length === 0) return false;
  const rowOf = (outlier: Shown): Content[] => {
    const oddities = nameOddities(outlier.curve, outlier.group.clusters[outlier.against].envelope, grid.fields ?? []);
    return [report.linkTo(outlier), figure(outlier.score), belonging(outlier), oddities];
  };
  const drawing = `Each is drawn in red against its cluster's median and 10–90% band${settings.normalize === "z" ? ", scaled to its own mean and deviation" : ""}. `;
  const part = `These are the farthest ${shown.length} of ${counted(report.outliers, "outlier")}${report.period ? ", at most one for each series" : ""}. All of them:`;
  const all = `SELECT * ${fromRun(report, "assignments")} AND is_outlier ORDER BY outlier_score DESC`;
  return {
    title: "Outliers",
    lead: `${grid.fields ? "" : drawing}The score counts robust deviations beyond the cluster's usual distance from its centre; above ${OUTLIER_THRESHOLD} is an outlier.`,
    body: [
      grid.fields
        ? table(["Record", "#Score", "Cluster", "What is odd"], shown.map(rowOf))
        : cards(shown.map((outlier) => outlierCard(report, outlier))),
      shown.length < report.outliers && queryNote(part, all),
    ],
  };
}

function belonging({ group, cluster, against }: Shown): Html {
  const [own, nearest] = [cluster, against].map((centroid) => clusterLink(group.clusters[centroid]));
  return cluster === against
    ? html`In ${own}`
    : html`Its own cluster, ${own}, is too rare to set a norm, so it is held against ${nearest}`;
}

/** The cluster that an outlier was held against, in the data's units. A prediction has that of the model's members. */
function peersOf({ group, against, observed }: Shown): Envelope {
  const { examined, envelope } = group.clusters[against];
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
  return { p10: restore(envelope.p10), p50: restore(envelope.p50), p90: restore(envelope.p90) };
}

function outlierCard(report: Report, outlier: Shown): Html {
  const { group, against, extremes, mean } = outlier;
  const [min, max] = extent(...[extremes.low, extremes.high].map((curve) => trackOf(curve, 0, group.model.combined)));
  const unit = unitOf(group);
  const { tone } = group.clusters[against];
  const label = `${report.nameOf(outlier)} against its cluster`;
  const subject = { name: "Outlier", ...extremes };
  return highlightCard(report, outlier, "outlier", [
    drawEnvelope(group, { label, envelope: peersOf(outlier), name: "Cluster", tone, subject }),
    html`<p class="caption">${belonging(outlier)}<br>${min < max ? `Mean ${nameAmount(mean, unit, 3)}, range` : "Always"} ${nameAmounts(min, max, unit, 3)}</p>`,
  ]);
}
