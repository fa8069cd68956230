import { figure, percent } from "../../../core/figures.ts";
import { counted, grouped } from "../../../core/wording.ts";
import { sum } from "../../../math/statistics.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { anchorOf } from "../../../report/kit/page.ts";
import { MIN_CHUNKS } from "../explain/changes.ts";
import { largestFirst, turnover } from "../explain/findings.ts";
import type { Highlight } from "../explain/highlights.ts";
import { greatest } from "../explain/ranking.ts";
import { earlierShare } from "./gallery.ts";
import {
  countMembers,
  type Drawn,
  nameCluster,
  nameSeries,
  nameStart,
  nounsOf,
  type ReportData,
} from "./report-data.ts";

const NAMED = 3;

/** The findings, in a sentence or two each. */
export function headlinesOf(reportData: ReportData): Content[] {
  const warnings = reportData.warnings.map((warning) => html`<b>Note:</b> ${warning}`);
  return [
    kinds(reportData),
    changes(reportData),
    outliers(reportData),
    matching(reportData),
    shift(reportData),
    losses(reportData),
    ...warnings,
  ];
}

const link = (section: string, text: string): Html => html`<a href="#${anchorOf(section)}"><b>${text}</b></a>`;

/** "a, b and c". */
function inWords(items: readonly Content[], total = items.length): Content[] {
  const all = total > items.length ? [...items, `${grouped(total - items.length)} more`] : items;
  return all.map((item, i) => [i > 0 && (i === all.length - 1 ? " and " : ", "), item]);
}

function kinds(reportData: ReportData): Html {
  const { clusters, chunks, series, fit, model } = reportData;
  const filled = largestFirst(clusters).filter(({ size }) => size > 0);
  const [largest] = filled;
  const whose = model.settings.chunk === undefined ? "" : ` of ${counted(series, "series", "series")}`;
  const among = link(
    "Clusters",
    fit ? counted(filled.length, "cluster") : `${filled.length} of the model's ${counted(clusters.length, "cluster")}`,
  );
  const subject =
    filled.length > 1
      ? html`The largest, ${nameCluster(largest)}, holds ${percent(largest.size / chunks)}`
      : nameCluster(largest);
  return html`${countMembers(reportData, chunks)}${whose} ${chunks === 1 ? "falls" : "fall"} into ${among}${separation(reportData)}. ${subject}: “${largest.profile.description}”.`;
}

const VERDICTS = { all: "which are well apart", some: "some of which overlap", none: "which blend into each other" };

function separation({ fit }: ReportData): string {
  return fit?.gaps ? `, ${VERDICTS[fit.gaps]}` : "";
}

function nameAll(reportData: ReportData, exhibits: readonly Highlight[]): Content {
  return inWords(
    exhibits.map(
      ({ id, start }) =>
        html`<b>${nameSeries(id)}</b>${start !== null && html` on <time>${nameStart(reportData, start)}</time>`}`,
    ),
  );
}

function changes(reportData: ReportData): Content {
  const { compared, changed, changes: top } = reportData.highlights;
  const [noun, nouns] = nounsOf(reportData);
  if (reportData.model.settings.chunk === undefined) return false;
  if (compared === 0) return `No series has the ${MIN_CHUNKS} ${nouns} that it takes to see a change.`;
  if (changed === 0) return `No series has one ${noun} that stands out from its others.`;
  const together = greatest(
    top.map(({ start }) => top.filter((other) => other.start === start)),
    ({ length }) => length,
  );
  const count = link("Changes", `${grouped(changed)} of ${counted(compared, "series", "series")} changed`);
  if (together.length < 3 || 2 * together.length < top.length) {
    return html`${count}${changed > NAMED ? ", most of all" : ":"} ${nameAll(reportData, top.slice(0, NAMED))}.`;
  }
  const names = together.slice(0, NAMED).map(({ id }) => html`<b>${nameSeries(id)}</b>`);
  return html`${count}. ${together.length} of the ${top.length < changed ? `${top.length} greatest changes` : "changes"} fall on <b>${nameStart(reportData, Number(together[0].start))}</b>, in ${inWords(names, together.length)}.`;
}

function outliers(reportData: ReportData): Content {
  const { outliers: count, chunks, highlights } = reportData;
  if (count === 0) return `No ${nounsOf(reportData)[0]} lies unusually far from its cluster.`;
  const [farthest] = highlights.outliers;
  const how = link("Outliers", `${countMembers(reportData, count)} ${count === 1 ? "is an outlier" : "are outliers"}`);
  return html`${how} (${percent(count / chunks)})${count === 1 ? ":" : ". The farthest out is"} ${nameAll(reportData, [farthest])}, with a score of ${figure(farthest.score)}.`;
}

function matching({ clusters, fit }: ReportData): Content {
  if (!fit?.previous.length) return false;
  const { came, went } = turnover(clusters, fit);
  if (came.length + went.length === 0) return "The previous run had the same clusters, and they keep their ids.";
  const arrivals = came.slice(0, NAMED).map((one) => html`${nameCluster(one)} (${one.profile.description})`);
  const departures = went.slice(0, NAMED).map(({ cluster, description }) => `cluster ${cluster} (${description})`);
  const others = (ids: readonly number[]): string[] => ids.slice(NAMED).map((id) => `cluster ${id}`);
  return [
    came.length > 0 &&
      html`<b>New since the previous run:</b> ${inWords([...arrivals, ...others(came.map(({ id }) => id))])}. `,
    went.length > 0 && html`<b>Gone:</b> ${inWords([...departures, ...others(went.map(({ cluster }) => cluster))])}.`,
  ];
}

/** The greatest change in a cluster's share, if it is large and more than chance. */
function shift(reportData: ReportData): Content {
  const shareOf = ({ size }: Drawn): number => size / reportData.chunks;
  const gain = (cluster: Drawn): number => shareOf(cluster) - (earlierShare(reportData, cluster) ?? shareOf(cluster));
  const mover = greatest(reportData.clusters, (cluster) => Math.abs(gain(cluster)));
  if (Math.abs(gain(mover)) < Math.max(0.05, 1.5 / Math.sqrt(reportData.chunks))) return false;
  const [before, now] = [shareOf(mover) - gain(mover), shareOf(mover)].map(percent);
  if (!reportData.fit)
    return html`The share of ${nameCluster(mover)} is ${now} here, and was ${before} in the model's own input.`;
  return html`Since the previous run, the share of ${nameCluster(mover)} went from ${before} to ${now}.`;
}

function losses({ setAside, points }: ReportData): Content {
  const lost = sum(setAside.map((entry) => entry.points));
  if (lost === 0) return false;
  const how = link("Set aside", `${counted(lost, "value")} ${lost === 1 ? "was" : "were"} set aside`);
  return html`${how} (${percent(lost / (lost + points))})${setAside.length > 1 && ", the largest part"} because ${setAside[0].reason}.`;
}
