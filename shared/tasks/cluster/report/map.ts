import { figure, percent } from "../../../core/figures.ts";
import { grouped } from "../../../core/wording.ts";
import { extent } from "../../../math/thinning.ts";
import { card, chart, legend, queryNote } from "../../../report/kit/blocks.ts";
import { type Axis, dot } from "../../../report/kit/chart.ts";
import type { Content } from "../../../report/kit/html.ts";
import { OUTLIER_THRESHOLD } from "../explain/outliers.ts";
import type { SampledChunk } from "../explain/summary.ts";
import {
  addressOf,
  countMembers,
  type Drawn,
  filledClusters,
  fromRun,
  type GroupData,
  nameChunk,
} from "./report-data.ts";

const MOST_KEYS = 20;

/** The first so many groups share the dots. */
const [MOST_DOTS, MOST_SHARING] = [1000, 16];

/** The members on the map of one of so many groups. */
export function mappedMembers(group: GroupData, groups: number): { member: SampledChunk; cluster: Drawn }[] {
  const { clusters, highlights } = group;
  const filled = filledClusters(group);
  const members = [
    ...filled.flatMap((cluster) =>
      cluster.sampled
        .slice(0, Math.ceil(MOST_DOTS / Math.min(groups, MOST_SHARING) / filled.length))
        .map((member) => ({ member, cluster })),
    ),
    ...highlights.outliers.map((member) => ({ member, cluster: clusters[member.cluster] })),
  ];
  return [...new Map(members.map((one) => [`${one.member.start} ${one.member.id}`, one])).values()];
}

export function mapCard(group: GroupData, groups: number): Content {
  const { explained, chunks, model } = group;
  if (explained[0] === 0) return false;
  const dots = mappedMembers(group, groups);
  const { scale } = model.frame;
  const axisOf = (component: "pc1" | "pc2"): Axis => {
    const [low, high] = extent(dots.map(({ member }) => member[component] * scale));
    return { low: low - (high - low) / 30, high: high + (high - low) / 30 };
  };
  const isOdd = ({ score }: SampledChunk): boolean => score > OUTLIER_THRESHOLD;
  const markOf = ({ member, cluster }: { member: SampledChunk; cluster: Drawn }) =>
    dot(member.pc1 * scale, member.pc2 * scale, {
      // A cluster of nothing but outliers would lose its colour.
      tone: isOdd(member) && cluster.outliers < cluster.size ? "alert" : cluster.tone,
      weight: isOdd(member) || dots.length < 200 ? "thin" : "faint",
      href: addressOf(member),
      tip: `${nameChunk(group, member)}\n${cluster.name}${isOdd(member) ? `, outlier score ${figure(member.score)}` : ""}`,
    });
  const keys = filledClusters(group)
    .slice(0, MOST_KEYS)
    .map(({ name, tone }) => [tone, name] as const);
  const picture = [
    chart({ label: "The map", x: axisOf("pc1"), y: axisOf("pc2"), marks: dots.map(markOf) }),
    legend([...keys, ...(group.outliers > 0 ? [["alert", "outlier"] as const] : [])]),
  ];
  const [across, up] = explained.map(percent);
  return card(
    "Map",
    `Members that are alike lie close together. The axes are the first two principal components, and explain ${across} (across) and ${up} (up) of the variance.`,
    [
      picture,
      dots.length < chunks &&
        queryNote(
          `${grouped(dots.length)} of ${countMembers(group, chunks)}: a random sample of each cluster, and the farthest outliers. All of them:`,
          `SELECT series_id, cluster, pc1, pc2 ${fromRun(group, "assignments")}`,
        ),
    ],
  );
}
