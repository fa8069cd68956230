import { figure } from "../../../core/figures.ts";
import { counted, grouped } from "../../../core/wording.ts";
import { card, chart, legend } from "../../../report/kit/blocks.ts";
import { dot, type Mark, rule } from "../../../report/kit/chart.ts";
import type { Content } from "../../../report/kit/html.ts";
import type { FoundCluster } from "../findings.ts";
import type { Group } from "./report-data.ts";

const MOST_MERGES = 80;

/** The top of the tree. Lower branches are drawn as single leaves. */
export function dendrogramCard({ clusters, model, fit }: Group): Content {
  if (!fit?.hierarchy?.merges.length) return false;
  const { merges, leaves } = fit.hierarchy;
  const count = merges.length + 1;
  const firstDrawn = count + Math.max(0, merges.length - MOST_MERGES);
  // A branch has an owner if all of it lies in one cluster.
  const owners: (FoundCluster | undefined)[] = Array.from(leaves, (centroid) => clusters[centroid]);
  for (const { left, right } of merges) owners.push(owners[left] === owners[right] ? owners[left] : undefined);

  const marks: Mark[] = [];
  let places = 0;
  function draw(node: number): { x: number; height: number; cluster?: FoundCluster } {
    const cluster = owners[node];
    const tone = cluster?.tone ?? "muted";
    if (node < firstDrawn) {
      const size = counted(merges[node - count]?.size ?? 1, "member");
      marks.push(dot(++places, 0, { tone, weight: "thin", tip: cluster ? `${cluster.name}\n${size}` : size }));
      return { x: places, height: 0, cluster };
    }
    const merge = merges[node - count];
    const [left, right, height] = [draw(merge.left), draw(merge.right), merge.height * model.frame.scale];
    const tip = `${counted(merge.size, "member")}\nJoined at ${figure(height)}`;
    marks.push(
      rule([left.x, height, right.x, height], { tone, tip }),
      ...[left, right].map((side) => rule([side.x, side.height, side.x, height], { tone: side.cluster?.tone ?? tone })),
    );
    return { x: (left.x + right.x) / 2, height, cluster };
  }
  draw(count + merges.length - 1);

  const picture = chart({ label: "The dendrogram", x: { low: 0, high: places + 1, ticks: [] }, marks, size: "tall" });
  const part = merges.length > MOST_MERGES ? `The last ${MOST_MERGES} merges` : "All merges";
  const keys = clusters.slice(0, 24).sort((a, b) => a.id - b.id);
  const caption = `${part} of the ${grouped(count)} members that the tree was built on. Height is the distance at which two branches join.`;
  return card("Dendrogram", caption, [picture, legend(keys.map(({ name, tone }) => [tone, name]))]);
}
