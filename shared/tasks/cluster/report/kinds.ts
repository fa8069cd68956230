// The kinds of host: what each does in every metric, and who is of it.

import { percent } from "../../../core/figures.ts";
import { counted, grouped } from "../../../core/wording.ts";
import { sum } from "../../../math/statistics.ts";
import { address } from "../../../report/kit/addresses.ts";
import { card, cards, disclosure, queryNote, type Section, table } from "../../../report/kit/blocks.ts";
import { type Html, html } from "../../../report/kit/html.ts";
import type { KindResult } from "../result.ts";
import { clusterLink, fromRun, type ReportData } from "./report-data.ts";

const [MOST_MEMBERS, MOST_CLUSTERS] = [200, 3];

export const countEntities = ({ kinds }: ReportData): number => sum(kinds.map(({ size }) => size));

const entityLink = (entity: string): Html => html`<a href="${address({ entity })}">${entity}</a>`;

export function kindsSection(report: ReportData): Section | false {
  return (
    report.kinds.length > 0 && {
      title: "Kinds",
      lead: "Each entity has one kind across its metrics. High and low are ranks in the fleet.",
      body: cards(
        report.kinds.map((kind) => kindCard(report, kind)),
        "wide",
      ),
    }
  );
}

function kindCard(report: ReportData, { kind, name, size, example, traits }: KindResult): Html {
  const all = report.groups.flatMap((group) => group.clusters);
  const rows = traits.map(({ metric, words, clusters }) => {
    const commonest = clusters.slice(0, MOST_CLUSTERS).flatMap((wanted) => all.find(({ id }) => id === wanted) ?? []);
    const rest = clusters.length > MOST_CLUSTERS && `and ${clusters.length - MOST_CLUSTERS} more`;
    return [metric, words, [commonest.map((cluster) => html`<div>${clusterLink(cluster)}</div>`), rest]];
  });
  const members = report.entities
    .filter((entity) => entity.kind === kind)
    .slice(0, MOST_MEMBERS)
    .map((entity) => entity.name)
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return card(
    name,
    html`${counted(size, "entity", "entities")} (${percent(size / countEntities(report))}), like ${entityLink(example)}`,
    [
      table(["Metric", "Most members", "Their clusters"], rows),
      disclosure("Its members", [
        html`<p>${members.map((entity, i) => [i > 0 && ", ", entityLink(entity)])}</p>`,
        members.length < size &&
          queryNote(
            `These are ${grouped(members.length)} of ${grouped(size)}. All of them:`,
            `SELECT entity ${fromRun(report, "entities")} AND kind = ${kind}`,
          ),
      ]),
    ],
  );
}
