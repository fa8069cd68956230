// The kinds of host: what each does in every metric, and who is of it.

import { percent } from "../../../core/figures.ts";
import { counted, grouped } from "../../../core/wording.ts";
import { link } from "../../../report/kit/addresses.ts";
import { card, cards, disclosure, queryNote, type Section, table } from "../../../report/kit/blocks.ts";
import { type Html, html } from "../../../report/kit/html.ts";
import type { KindResult } from "../result.ts";
import { clusterLink, fromRun } from "./links.ts";
import type { Report } from "./report-data.ts";

const [MOST_MEMBERS, MOST_CLUSTERS] = [200, 3];

const entityLink = (entity: string): Html => link({ entity }, entity);

export function kindsSection(report: Report): Section | false {
  const drawn = report.kinds.map((kind) => kindCard(report, kind));
  const lead = "Each entity has one kind across its metrics. High and low are ranks in the fleet.";
  return drawn.length > 0 && { title: "Kinds", lead, body: cards(drawn, "wide") };
}

function kindCard(report: Report, { kind, name, size, example, traits }: KindResult): Html {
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
  const part = `These are ${grouped(members.length)} of ${grouped(size)}. All of them:`;
  const caption = html`${counted(size, "entity", "entities")} (${percent(size / report.entities.length)}), like ${entityLink(example)}`;
  return card(name, caption, [
    table(["Metric", "Most members", "Their clusters"], rows),
    disclosure("Its members", [
      html`<p>${members.map((entity, i) => [i > 0 && ", ", entityLink(entity)])}</p>`,
      members.length < size && queryNote(part, `SELECT entity ${fromRun(report, "entities")} AND kind = ${kind}`),
    ]),
  ]);
}
