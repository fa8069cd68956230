import { CHANGE_THRESHOLD } from "../../explain/changes.ts";
import type { ChangeExhibit, Exhibit } from "../../explain/highlights.ts";
import { OUTLIER_THRESHOLD } from "../../explain/outliers.ts";
import { figure } from "../../job/figures.ts";
import { counted } from "../../job/wording.ts";
import { card, cards, queryNote, type Section, table } from "../kit/blocks.ts";
import { type Content, type Html, html } from "../kit/html.ts";
import { drawEnvelope, tracksShown } from "./curves.ts";
import { nameOddities } from "./records.ts";
import { fromRun, nameCluster, nameSeries, nameStart, nounsOf, type Story } from "./story.ts";

const MOST_CHARTS = 12;

const drawable = <T>(story: Story, exhibits: readonly T[]): T[] => exhibits.slice(0, MOST_CHARTS / tracksShown(story));

export function changesSection(story: Story): Section | false {
  const { changes, changed } = story.highlights;
  const [noun, nouns] = nounsOf(story);
  const shown = drawable(story, changes);
  return (
    shown.length > 0 && {
      title: "Changes",
      lead: `The ${noun} in red is drawn against the same series' usual ${noun}: the median of its other ${nouns}, within their 10–90% band. A score of 2 means twice as far from them as they are from each other; above ${CHANGE_THRESHOLD} counts as changed.`,
      body: [
        cards(shown.map((change) => changeCard(story, change))),
        queryNote(
          `The greatest change in each of ${shown.length < changed ? `${shown.length} of the ` : ""}${counted(changed, "series", "series")}. All scores:`,
          `SELECT * ${fromRun(story, "changes")} ORDER BY score DESC`,
        ),
      ],
    }
  );
}

function changeCard(story: Story, change: ChangeExhibit): Html {
  const { id, cluster, against, curve, usual, mean, usualMean } = change;
  const [now, before] = [cluster, against].map((centroid) => nameCluster(story.clusters[centroid]));
  const [noun] = nounsOf(story);
  return exhibitCard(story, change, [
    drawEnvelope(story, {
      label: `${nameSeries(id)} against its usual ${noun}`,
      envelope: usual,
      name: "Usual",
      tone: "muted",
      exception: { name: `This ${noun}`, values: curve },
    }),
    html`<p class="caption">${cluster === against ? html`Still in ${now}` : html`From ${before} to ${now}`}<br>Mean ${figure(mean)}, usually ${figure(usualMean)}</p>`,
  ]);
}

function exhibitCard(story: Story, { id, start, score }: Exhibit, body: Content): Html {
  return card(nameSeries(id), [start !== null && `${nameStart(story, start)} · `, `score ${figure(score)}`], body);
}

export function outliersSection(story: Story): Section | false {
  const { fields } = story.model.grid;
  const shown = drawable(story, story.highlights.outliers);
  const isPerSeries = shown.some(({ start }) => start !== null);
  const rowOf = (outlier: Exhibit): Content[] => [
    nameSeries(outlier.id),
    figure(outlier.score),
    belonging(story, outlier),
    nameOddities(outlier.curve, story.clusters[outlier.against].portrait.envelope, fields ?? []),
  ];
  return (
    shown.length > 0 && {
      title: "Outliers",
      lead: `${fields ? "" : "Each is drawn in red against its cluster's median and 10–90% band. "}The score counts robust deviations beyond the cluster's usual distance from its centre; above ${OUTLIER_THRESHOLD} is an outlier.`,
      body: [
        fields
          ? table(["Record", "#Score", "Cluster", "What is odd"], shown.map(rowOf))
          : cards(shown.map((outlier) => outlierCard(story, outlier))),
        shown.length < story.outliers &&
          queryNote(
            `These are the farthest ${shown.length} of ${counted(story.outliers, "outlier")}${isPerSeries ? ", at most one for each series" : ""}. All of them:`,
            `SELECT * ${fromRun(story, "assignments")} AND is_outlier ORDER BY outlier_score DESC`,
          ),
      ],
    }
  );
}

function belonging({ clusters }: Story, { cluster, against }: Exhibit): Html {
  const [own, nearest] = [cluster, against].map((centroid) => nameCluster(clusters[centroid]));
  return cluster === against ? html`In ${own}` : html`In the rare ${own}, held against ${nearest}`;
}

function outlierCard(story: Story, outlier: Exhibit): Html {
  const { id, against, curve, mean, min, max } = outlier;
  const { portrait, tone } = story.clusters[against];
  return exhibitCard(story, outlier, [
    drawEnvelope(story, {
      label: `${nameSeries(id)} against its cluster`,
      envelope: portrait.envelope,
      name: "Cluster",
      tone,
      exception: { name: "Outlier", values: curve },
    }),
    html`<p class="caption">${belonging(story, outlier)}<br>Mean ${figure(mean)}, from ${figure(min)} to ${figure(max)}</p>`,
  ]);
}
