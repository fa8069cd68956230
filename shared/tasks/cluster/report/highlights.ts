import { figure } from "../../../core/figures.ts";
import { counted } from "../../../core/wording.ts";
import { card, cards, queryNote, type Section, table } from "../../../report/kit/blocks.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { CHANGE_THRESHOLD } from "../explain/changes.ts";
import type { ChangeHighlight, Highlight } from "../explain/highlights.ts";
import { OUTLIER_THRESHOLD } from "../explain/outliers.ts";
import { drawEnvelope, tracksShown } from "./curves.ts";
import { nameOddities } from "./records.ts";
import { fromRun, nameCluster, nameSeries, nameStart, nounsOf, type ReportData } from "./report-data.ts";

const MOST_CHARTS = 12;

const drawable = <T>(reportData: ReportData, exhibits: readonly T[]): T[] =>
  exhibits.slice(0, MOST_CHARTS / tracksShown(reportData));

export function changesSection(reportData: ReportData): Section | false {
  const { changes, changed } = reportData.highlights;
  const [noun, nouns] = nounsOf(reportData);
  const shown = drawable(reportData, changes);
  return (
    shown.length > 0 && {
      title: "Changes",
      lead: `The ${noun} in red is drawn against the same series' usual ${noun}: the median of its other ${nouns}, within their 10–90% band. A score of 2 means twice as far from them as they are from each other; above ${CHANGE_THRESHOLD} counts as changed.`,
      body: [
        cards(shown.map((change) => changeCard(reportData, change))),
        queryNote(
          `The greatest change in each of ${shown.length < changed ? `${shown.length} of the ` : ""}${counted(changed, "series", "series")}. All scores:`,
          `SELECT * ${fromRun(reportData, "changes")} ORDER BY score DESC`,
        ),
      ],
    }
  );
}

function changeCard(reportData: ReportData, change: ChangeHighlight): Html {
  const { id, cluster, against, curve, usual, mean, usualMean } = change;
  const [now, before] = [cluster, against].map((centroid) => nameCluster(reportData.clusters[centroid]));
  const [noun] = nounsOf(reportData);
  return exhibitCard(reportData, change, [
    drawEnvelope(reportData, {
      label: `${nameSeries(id)} against its usual ${noun}`,
      envelope: usual,
      name: "Usual",
      tone: "muted",
      exception: { name: `This ${noun}`, values: curve },
    }),
    html`<p class="caption">${cluster === against ? html`Still in ${now}` : html`From ${before} to ${now}`}<br>Mean ${figure(mean)}, usually ${figure(usualMean)}</p>`,
  ]);
}

function exhibitCard(reportData: ReportData, { id, start, score }: Highlight, body: Content): Html {
  return card(nameSeries(id), [start !== null && `${nameStart(reportData, start)} · `, `score ${figure(score)}`], body);
}

export function outliersSection(reportData: ReportData): Section | false {
  const { fields } = reportData.model.grid;
  const shown = drawable(reportData, reportData.highlights.outliers);
  const isPerSeries = shown.some(({ start }) => start !== null);
  const rowOf = (outlier: Highlight): Content[] => [
    nameSeries(outlier.id),
    figure(outlier.score),
    belonging(reportData, outlier),
    nameOddities(outlier.curve, reportData.clusters[outlier.against].profile.envelope, fields ?? []),
  ];
  return (
    shown.length > 0 && {
      title: "Outliers",
      lead: `${fields ? "" : "Each is drawn in red against its cluster's median and 10–90% band. "}The score counts robust deviations beyond the cluster's usual distance from its centre; above ${OUTLIER_THRESHOLD} is an outlier.`,
      body: [
        fields
          ? table(["Record", "#Score", "Cluster", "What is odd"], shown.map(rowOf))
          : cards(shown.map((outlier) => outlierCard(reportData, outlier))),
        shown.length < reportData.outliers &&
          queryNote(
            `These are the farthest ${shown.length} of ${counted(reportData.outliers, "outlier")}${isPerSeries ? ", at most one for each series" : ""}. All of them:`,
            `SELECT * ${fromRun(reportData, "assignments")} AND is_outlier ORDER BY outlier_score DESC`,
          ),
      ],
    }
  );
}

function belonging({ clusters }: ReportData, { cluster, against }: Highlight): Html {
  const [own, nearest] = [cluster, against].map((centroid) => nameCluster(clusters[centroid]));
  return cluster === against ? html`In ${own}` : html`In the rare ${own}, held against ${nearest}`;
}

function outlierCard(reportData: ReportData, outlier: Highlight): Html {
  const { id, against, curve, mean, min, max } = outlier;
  const { profile, tone } = reportData.clusters[against];
  return exhibitCard(reportData, outlier, [
    drawEnvelope(reportData, {
      label: `${nameSeries(id)} against its cluster`,
      envelope: profile.envelope,
      name: "Cluster",
      tone,
      exception: { name: "Outlier", values: curve },
    }),
    html`<p class="caption">${belonging(reportData, outlier)}<br>Mean ${figure(mean)}, from ${figure(min)} to ${figure(max)}</p>`,
  ]);
}
