import { figure, percent } from "../../../core/figures.ts";
import { grouped } from "../../../core/wording.ts";
import { extent } from "../../../math/thinning.ts";
import { address } from "../../../report/kit/addresses.ts";
import { card, chart, legend, queryNote } from "../../../report/kit/blocks.ts";
import { type Axis, dot } from "../../../report/kit/chart.ts";
import type { Content } from "../../../report/kit/html.ts";
import { isOutlier, type Member } from "../explain/members.ts";
import { fromRun } from "./links.ts";
import type { Group, Report } from "./report-data.ts";

const MOST_KEYS = 20;

/** The first so many groups share the dots. */
const [MOST_DOTS, MOST_SHARING] = [1000, 16];

export function mappedMembers({ groups }: Report, { filled, topOutliers }: Group): Member[] {
  const each = Math.ceil(MOST_DOTS / Math.min(groups.length, MOST_SHARING) / filled.length);
  const members = [...filled.flatMap(({ sampled }) => sampled.slice(0, each)), ...topOutliers];
  return [...new Map(members.map((one) => [`${one.start} ${one.id}`, one])).values()];
}

export function mapCard(report: Report, group: Group): Content {
  const { explained, chunks, clusters, filled } = group;
  const { scale } = group.model.frame;
  if (explained[0] === 0) return false;
  const members = mappedMembers(report, group);
  const axisOf = (component: "pc1" | "pc2"): Axis => {
    const [low, high] = extent(members.map((member) => member[component] * scale));
    return { low: low - (high - low) / 30, high: high + (high - low) / 30 };
  };
  const marks = members.map((member) => {
    const { id, start, score } = member;
    const cluster = clusters[member.cluster];
    const isOdd = isOutlier(member);
    return dot(member.pc1 * scale, member.pc2 * scale, {
      // A cluster of nothing but outliers would lose its colour.
      tone: isOdd && cluster.outliers < cluster.size ? "alert" : cluster.tone,
      weight: isOdd || members.length < 200 ? "thin" : "faint",
      href: address({ series: id, at: start }),
      tip: `${report.nameOf(member)}${start === null ? "" : `, ${report.timeOf(start)}`}\n${cluster.name}${isOdd ? `, outlier score ${figure(score)}` : ""}`,
    });
  });
  const keys = filled.slice(0, MOST_KEYS).map(({ name, tone }) => [tone, name] as const);
  const [across, up] = explained.map(percent);
  const meaning = `Members that are alike lie close together. The axes are the first two principal components, and explain ${across} (across) and ${up} (up) of the variance.`;
  const part = `${grouped(members.length)} of ${report.count(chunks)}: a random sample of each cluster, and the farthest outliers. All of them:`;
  return card("Map", meaning, [
    chart({ label: "The map", x: axisOf("pc1"), y: axisOf("pc2"), marks }),
    legend(group.outliers > 0 ? [...keys, ["alert", "outlier"]] : keys),
    members.length < chunks && queryNote(part, `SELECT series_id, cluster, pc1, pc2 ${fromRun(report, "assignments")}`),
  ]);
}
