import { figure } from "../../../core/figures.ts";
import { extent, numberAxis } from "../../../report/kit/axes.ts";
import { card, cards, type Section } from "../../../report/kit/blocks.ts";
import { chart, dot, line } from "../../../report/kit/chart.ts";
import type { Html } from "../../../report/kit/html.ts";
import type { Fit } from "../explain/findings.ts";
import { dendrogramCard } from "./dendrogram.ts";
import type { ReportData } from "./report-data.ts";

/** The evidence for the number of clusters. */
export function choiceSection(reportData: ReportData): Section | false {
  const { scores = [], hierarchy } = reportData.fit ?? {};
  const isSwept = scores.length > 1;
  const charts = [
    isSwept && scoreCard(scores, "inertia", "Cost", "The sum of squared distances to the centres. Lower is tighter."),
    isSwept && scoreCard(scores, "silhouette", "Silhouette", "Near 1 the clusters are far apart; near 0 they overlap."),
    isSwept &&
      scoreCard(
        scores,
        "separation",
        "Separation",
        "The gap between the two closest clusters, in standard deviations.",
      ),
  ];
  const tree = hierarchy && hierarchy.merges.length > 0 && dendrogramCard(reportData, hierarchy);
  if (!isSwept && !tree) return false;
  return {
    title: "How many clusters",
    lead: isSwept && "Each k was tried on a sample, and the large dot marks the one chosen. --k sets another.",
    body: [isSwept && cards(charts, "wide"), tree && cards([tree], "wide")],
  };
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
    x: numberAxis(...extent(ks), { ticks: 11, whole: true }),
    y: numberAxis(...extent(values, [0])),
    marks: [line(ks, values, { tone: "muted", weight: "thin" }), ...dots],
  });
  return card(`${title} against k`, caption, picture);
}
