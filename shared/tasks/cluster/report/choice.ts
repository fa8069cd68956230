import { figure } from "../../../core/figures.ts";
import { card, chart } from "../../../report/kit/blocks.ts";
import { dot } from "../../../report/kit/chart.ts";
import type { Html } from "../../../report/kit/html.ts";
import type { Fit } from "../explain/findings.ts";
import { dendrogramCard } from "./dendrogram.ts";
import type { GroupData } from "./report-data.ts";

/** The evidence for the number of clusters. */
export function choiceCards(group: GroupData): Html[] {
  const { scores = [], hierarchy } = group.fit ?? {};
  const tried = "The large dot is the k that was chosen; --k sets another.";
  const sweep = (): Html[] => [
    scoreCard(scores, "inertia", "Cost", `The sum of squared distances to the centres. ${tried}`),
    scoreCard(scores, "silhouette", "Silhouette", "Near 1 the clusters are far apart; near 0 they overlap."),
    scoreCard(scores, "separation", "Separation", "The gap between the two closest clusters, in standard deviations."),
  ];
  return [
    ...(scores.length > 1 ? sweep() : []),
    ...(hierarchy?.merges.length ? [dendrogramCard(group, hierarchy)] : []),
  ];
}

function scoreCard(
  scores: Fit["scores"],
  measure: "inertia" | "silhouette" | "separation",
  title: string,
  caption: string,
): Html {
  const ks = scores.map(({ k }) => k);
  const values = scores.map((score) => score[measure] ?? Number.NaN);
  const dots = scores.flatMap(({ k, chosen }, i) => {
    const tip = `k = ${k}${chosen ? ", chosen" : ""}\n${title}: ${figure(values[i])}`;
    return Number.isNaN(values[i])
      ? []
      : dot(k, values[i], chosen ? { tone: "ink", tip } : { tone: "muted", weight: "thin", tip });
  });
  const picture = chart({
    label: `${title} against k`,
    x: { whole: true },
    y: { low: Math.min(0, ...values.filter(Number.isFinite)) },
    xs: ks,
    lines: [{ values, tone: "muted", weight: "thin" }],
    marks: dots,
  });
  return card(`${title} against k`, caption, picture);
}
