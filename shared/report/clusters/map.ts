import { largestFirst } from "../../explain/findings.ts";
import { OUTLIER_THRESHOLD } from "../../explain/outliers.ts";
import type { Specimen } from "../../explain/summary.ts";
import { figure, percent } from "../../job/figures.ts";
import { grouped } from "../../job/wording.ts";
import { type Axis, extent, numberAxis } from "../kit/axes.ts";
import { card, cards, legend, queryNote, type Section } from "../kit/blocks.ts";
import { chart, dot } from "../kit/chart.ts";
import { countMembers, type Drawn, fromRun, nameChunk, type Story } from "./story.ts";

const MOST_DOTS = 1500;
const MOST_KEYS = 12;

export function mapSection(story: Story): Section | false {
  const { clusters, highlights, explained, chunks, model } = story;
  if (explained[0] === 0) return false;
  const filled = largestFirst(clusters).filter(({ size }) => size > 0);
  const members = [
    ...filled.flatMap((cluster) =>
      cluster.sampled.slice(0, Math.ceil(MOST_DOTS / filled.length)).map((member) => ({ member, cluster })),
    ),
    ...highlights.outliers.map((member) => ({ member, cluster: clusters[member.cluster] })),
  ];
  const dots = [...new Map(members.map((one) => [`${one.member.start} ${one.member.id}`, one])).values()];
  const { scale } = model.frame;
  const axisOf = (component: "pc1" | "pc2"): Axis => {
    const [low, high] = extent(dots.map(({ member }) => member[component] * scale));
    return numberAxis(low - (high - low) / 30, high + (high - low) / 30, { ticks: 6 });
  };
  const isOdd = ({ score }: Specimen): boolean => score > OUTLIER_THRESHOLD;
  const markOf = ({ member, cluster }: { member: Specimen; cluster: Drawn }) =>
    dot(member.pc1 * scale, member.pc2 * scale, {
      // A cluster of nothing but outliers would lose its colour.
      tone: isOdd(member) && cluster.outliers < cluster.size ? "alert" : cluster.tone,
      weight: isOdd(member) || dots.length < 200 ? "thin" : "faint",
      tip: `${nameChunk(story, member)}\nCluster ${cluster.id}${isOdd(member) ? `, outlier score ${figure(member.score)}` : ""}`,
    });
  const keys = filled.slice(0, MOST_KEYS).map(({ id, tone }) => [tone, `cluster ${id}`] as const);
  const picture = [
    chart({ label: "The map", x: axisOf("pc1"), y: axisOf("pc2"), marks: dots.map(markOf), size: "tall" }),
    legend([...keys, ...(story.outliers > 0 ? [["alert", "outlier"] as const] : [])]),
  ];
  const [across, up] = explained.map(percent);
  return {
    title: "Map",
    lead: "Members that are alike lie close together. Clusters that overlap here may be apart in the directions that the map leaves out.",
    body: [
      cards(
        [
          card(
            "The first two principal components",
            `They explain ${across} (across) and ${up} (up) of the variance.`,
            picture,
          ),
        ],
        "wide",
      ),
      dots.length < chunks &&
        queryNote(
          `${grouped(dots.length)} of ${countMembers(story, chunks)}: a random sample of each cluster, and the farthest outliers. All of them:`,
          `SELECT series_id, cluster, pc1, pc2 ${fromRun(story, "assignments")}`,
        ),
    ],
  };
}
