import { figure } from "../../../core/figures.ts";
import { card, chart } from "../../../report/kit/blocks.ts";
import { dot } from "../../../report/kit/chart.ts";
import type { Html } from "../../../report/kit/html.ts";
import type { Fit } from "../findings.ts";

const CAPTIONS = {
  inertia: "The sum of squared distances to the centres. The large dot is the k that was chosen; --k sets another.",
  silhouette: "Near 1 the clusters are far apart; near 0 they overlap.",
  separation: "The gap between the two closest clusters, in standard deviations.",
};
const MEASURES = { Cost: "inertia", Silhouette: "silhouette", Separation: "separation" } as const;

/** The evidence for the number of clusters. */
export function choiceCards(scores: Fit["scores"] = []): Html[] {
  if (scores.length < 2) return [];
  return Object.entries(MEASURES).map(([title, measure]) => {
    const values = scores.map((score) => score[measure] ?? Number.NaN);
    const marks = scores.flatMap(({ k, chosen }, i) => {
      const tip = `k = ${k}${chosen ? ", chosen" : ""}\n${title}: ${figure(values[i])}`;
      if (Number.isNaN(values[i])) return [];
      return dot(k, values[i], chosen ? { tone: "ink", tip } : { tone: "muted", weight: "thin", tip });
    });
    const picture = chart({
      label: `${title} against k`,
      x: { whole: true },
      y: { low: Math.min(0, ...values.filter(Number.isFinite)) },
      xs: scores.map(({ k }) => k),
      lines: [{ values, tone: "muted", weight: "thin" }],
      marks,
    });
    return card(`${title} against k`, CAPTIONS[measure], picture);
  });
}
