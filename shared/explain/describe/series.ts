import { figure } from "../../job/figures.ts";
import { median, moments, sum } from "../../math/statistics.ts";
import type { ClusterSummary } from "../summary.ts";
import { nameLength, type Placed, type Timeline, timelineOf } from "../timeline.ts";
import type { Draft } from "./draft.ts";
import { nameExtremes, nameShape } from "./shape.ts";
import { nameTexture } from "./texture.ts";

/** Members whose texture is looked at. */
const INSPECTED = 30;
/** The shares of a typical member's variance that the mean curve explains, where it is theirs and where it hints. */
const [SHARED, HINTED] = [0.4, 0.12];

export function draftSeries(
  { size, total, level, sampled }: ClusterSummary,
  placed: Placed & { readonly combined: readonly string[] },
): Draft {
  const timeline = timelineOf(placed);
  const { length } = timeline;
  const names = placed.combined.length > 0 ? placed.combined.map((name) => `${name} `) : [""];
  const tracks = names.map((name, track) => {
    const [from, to] = [track * length, (track + 1) * length];
    // Single precision, since the sum's last digits depend on the shards.
    const mean = total.slice(from, to).map((value) => Math.fround(value / size));
    const members = sampled.slice(0, INSPECTED).map(({ curve }) => new Float64Array(curve.subarray(from, to)));
    return { name, mean, members };
  });
  const behaviour = tracks.map(({ name, mean, members }) => name + nameBehaviour(mean, members, timeline)).join("; ");
  const lifetime = nameLifetime(tracks[0].members, median(sampled.map(({ points }) => points)) / names.length, placed);
  const varying = tracks.filter(({ mean }) => moments(mean).stddev > 0);
  return {
    main: lifetime ? `${lifetime}, ${behaviour}` : behaviour,
    details: varying.flatMap(({ name, mean }) => nameExtremes(mean, timeline).map((words) => name + words)),
    level: `mean ${names[0]}${figure(level / size)}`,
  };
}

function nameBehaviour(mean: Float64Array, members: readonly Float64Array[], timeline: Timeline): string {
  // In a small cluster each member resembles the mean just by being part of it.
  const chance = members.length > 1 ? 1 / members.length : 0;
  const likeness = median(members.map((member) => Math.max(0, correlation(member, mean)) ** 2));
  const shared = (likeness - chance) / (1 - chance);
  const shape = shared >= HINTED ? nameShape(mean, timeline) : undefined;
  if (shape && shared >= SHARED) return shape;
  const texture = nameTexture(members, timeline);
  return shape ? `${texture}, on average ${shape}` : texture;
}

function correlation(a: Float64Array, b: Float64Array): number {
  const [x, y] = [moments(a), moments(b)];
  const products = sum(a.map((value, i) => (value - x.mean) * (b[i] - y.mean)));
  return x.stddev && y.stddev && products / (a.length - 1) / x.stddev / y.stddev;
}

function nameLifetime(members: readonly Float64Array[], points: number, placed: Placed): string | undefined {
  const { align, length } = placed.grid;
  if (points > length / 3) return undefined;
  if (align !== "pad") return `${align === "resample" ? "short-lived" : "sparse"} (about ${figure(points, 2)} points)`;
  const alive = median(members.map((curve) => 1 + curve.findLastIndex((value) => value !== curve.at(-1))));
  return alive > 0 ? `short-lived (about ${nameLength(timelineOf(placed), alive)})` : "short-lived";
}
