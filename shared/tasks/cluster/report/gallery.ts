import { figure, percent } from "../../../core/figures.ts";
import { counted, grouped } from "../../../core/wording.ts";
import { sum } from "../../../math/statistics.ts";
import { card, cards, queryNote, type Section, swatch, table } from "../../../report/kit/blocks.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { toneClass } from "../../../report/kit/tones.ts";
import { viewColumns } from "../explain/describe/records.ts";
import { nameTraits } from "../explain/describe/traits.ts";
import { largestFirst, turnover } from "../explain/findings.ts";
import { drawEnvelope, drawStrip, explainAxes, tracksShown } from "./curves.ts";
import { drawColumns } from "./records.ts";
import { countMembers, type Drawn, fromRun, nameChunk, nameCluster, type ReportData } from "./report-data.ts";

const MOST_CHARTS = 24;
const MOST_ROWS = 200;
const RANDOM_MEMBERS = 2;

export function clustersSection(reportData: ReportData): Section {
  const { fields } = reportData.model.grid;
  const ordered = largestFirst(reportData.clusters);
  const filled = ordered.filter(({ size }) => size > 0);
  const shown = filled.slice(0, Math.floor(MOST_CHARTS / tracksShown(reportData)));
  const columns = fields && viewColumns(filled, fields).slice(0, shown.length);
  const pictureOf = (cluster: Drawn, i: number): Content =>
    columns
      ? [
          drawColumns(columns[i], columns, cluster.tone),
          html`<p class="caption">Most typical: ${nameChunk(reportData, cluster.typical[0])}</p>`,
        ]
      : drawMembers(reportData, cluster);
  const rest = ordered.slice(shown.length);
  return {
    title: "Clusters",
    lead: fields
      ? "A number shows its median and its 10–90% range, on a scale that all clusters share. A text shows its commonest value."
      : `The line is the members' median, within their 10–90% band. Up to three members follow, each on its own scale. ${explainAxes(reportData)}${reportData.fit ? "" : " The descriptions are those of the model's own members."}`,
    body: [
      shareBar(reportData, filled),
      cards(shown.map((cluster, i) => clusterCard(reportData, cluster, pictureOf(cluster, i)))),
      rest.length > 0 &&
        table(
          ["Not drawn", "#Size", "Description"],
          rest.slice(0, MOST_ROWS).map((one) => [nameCluster(one), grouped(one.size), one.profile.description]),
        ),
      rest.length > MOST_ROWS &&
        queryNote("These are the largest. All of them:", `SELECT * ${fromRun(reportData, "clusters")}`),
      shown.some(({ size, sampled }) => sampled.length < size) &&
        queryNote(
          "For a large cluster, the median and the range are those of a random sample. All members:",
          `SELECT * ${fromRun(reportData, "assignments")} AND cluster = ${shown[0].id} ORDER BY distance`,
        ),
    ],
  };
}

function shareBar({ chunks }: ReportData, clusters: readonly Drawn[]): Html {
  let left = 0;
  const parts = clusters.map(({ id, size, tone }) => {
    const [from, width] = [left, size].map((count) => ((100 * count) / chunks).toFixed(2));
    left += size;
    return html`<rect class="${toneClass(tone)}" x="${from}%" width="${width}%" height="100%" data-tip="Cluster ${id}: ${percent(size / chunks)}"/>`;
  });
  return html`<svg class="shares" role="img" aria-label="Each cluster's share">${parts}</svg>`;
}

function clusterCard(reportData: ReportData, cluster: Drawn, picture: Content): Html {
  const { id, size, tone, profile, traits, outliers } = cluster;
  const isNew = turnover(reportData.clusters, reportData.fit).came.includes(cluster);
  const before = earlierShare(reportData, cluster);
  const facts = [
    countMembers(reportData, size),
    percent(size / reportData.chunks) +
      (before === undefined ? "" : ` (${reportData.fit ? "was" : "in the model"} ${percent(before)})`),
    ...(outliers > 0 ? [counted(outliers, "outlier")] : []),
  ];

  return card([swatch(tone, `Cluster ${id}`), isNew && html` <span class="badge">new</span>`], facts.join(" · "), [
    html`<p class="description">${profile.description}</p>`,
    html`<div>${picture}</div>`,
    html`<p class="traits">${nameTraits(traits).map((trait) => html`<span>${trait}</span>`)}</p>`,
  ]);
}

/** Its share in the previous run or, for a prediction, in the model's run. */
export function earlierShare({ fit, clusters }: ReportData, { id, profile }: Drawn): number | undefined {
  if (!fit) return profile.size / sum(clusters.map((cluster) => cluster.profile.size));
  const earlier = fit.previous.find(({ cluster }) => cluster === id);
  return earlier && earlier.size / sum(fit.previous.map(({ size }) => size));
}

function drawMembers(reportData: ReportData, { id, tone, envelope, sampled, typical: [typical] }: Drawn): Content {
  const random = sampled.filter((member) => member.id !== typical.id || member.start !== typical.start);
  const strips = [typical, ...random.slice(0, RANDOM_MEMBERS)].map(
    (member, i) =>
      html`<div class="member" data-tip="${nameChunk(reportData, member)}&#10;Mean ${figure(member.mean)}"><p class="caption"><b>${i === 0 ? "Most typical" : "Random"}</b> ${nameChunk(reportData, member)}</p>${drawStrip(reportData, member.curve, i === 0 ? tone : "muted")}</div>`,
  );
  return [drawEnvelope(reportData, { label: `The members of cluster ${id}`, envelope, name: "Median", tone }), strips];
}
