import { figure } from "../../../../core/figures.ts";
import { median, moments, segmentMeans } from "../../../../math/statistics.ts";
import type { ClusterSummary } from "../summary.ts";
import { nameLength, type Placed, type Timeline, timelineOf } from "../timeline.ts";
import type { Draft } from "./draft.ts";
import { nameExtremes, nameShape, smoothed } from "./shape.ts";
import { draftTexture } from "./texture.ts";

/** Members that are looked at one by one. */
const INSPECTED = 30;
/** The shares of a typical member's variance that the mean curve explains, where it is theirs and where it hints. */
const [SHARED, HINTED] = [0.4, 0.12];
/** Segments of a curve in which a broad shape shows through the noise. */
const BROAD = 24;

export function draftSeries(
  { size, total, level, sampled }: ClusterSummary,
  placed: Placed & { readonly combined: readonly string[] },
): Draft {
  const timeline = timelineOf(placed);
  const { length } = timeline;
  const names = placed.combined.length > 0 ? placed.combined.map((name) => `${name}: `) : [""];
  const tracks = names.map((name, track) => {
    const [from, to] = [track * length, (track + 1) * length];
    // Single precision, since the sum's last digits depend on the shards.
    const mean = total.slice(from, to).map((value) => Math.fround(value / size));
    const members = sampled.slice(0, INSPECTED).map(({ curve }) => new Float64Array(curve.subarray(from, to)));
    const { main, details } = draftTrack({ mean, members, size }, timeline);
    return { members, main: name + main, details: details.map((detail) => detail && name + detail) };
  });
  const behaviour = tracks.map(({ main }) => main).join("; ");
  const lifetime = nameLifetime(tracks[0].members, median(sampled.map(({ points }) => points)) / names.length, placed);
  // Data that was centred before it came here has a mean of rounding errors.
  const isCentred = Math.abs(level / size) < 1e-5 * median(sampled.map(({ stddev }) => stddev));
  return {
    main: lifetime ? `${lifetime}, ${behaviour}` : behaviour,
    details: tracks.flatMap(({ details }) => details),
    level: ["mean", ...placed.combined.slice(0, 1), figure(isCentred ? 0 : level / size)].join(" "),
  };
}

/** One value column of one cluster. */
interface Track {
  readonly mean: Float64Array;
  readonly members: readonly Float64Array[];
  /** How many members the mean is of. */
  readonly size: number;
}

/** The shape that the members share, or else their texture and any shape that shows in their mean. */
function draftTrack(track: Track, timeline: Timeline): Draft {
  const { mean, members } = track;
  const shared = likeness(track);
  const extremes = moments(mean).stddev > 0 ? nameExtremes(mean, timeline) : ["", ""];
  const shape = shared >= HINTED ? nameShape(mean, timeline) : undefined;
  if (shape && shared >= SHARED) return { main: shape, details: [...extremes, nameNoise(shared)] };

  const texture = draftTexture(members, timeline);
  const broadly = likeness({ ...track, mean: outline(mean), members: members.map(outline) });
  const hint = shape ?? (broadly >= HINTED ? nameShape(smoothed(mean, BROAD), timeline) : undefined);
  const average = extremes.map((words) => words && (shared >= SHARED ? words : `on average ${words}`));
  const details = hint || shared >= HINTED ? [...average, ...texture.details] : [...texture.details, ...average];
  if (hint === undefined) return { main: texture.main, details };
  return { main: texture.isMixed ? `on average ${hint}` : `${texture.main}, on average ${hint}`, details };
}

/** The share of a typical member's variance that the mean explains. */
function likeness({ mean, members, size }: Track): number {
  // In a small cluster each member resembles the mean just by being part of it.
  const chance = size > 1 ? 1 / size : 0;
  return (median(members.map((member) => Math.max(0, correlation(member, mean)) ** 2)) - chance) / (1 - chance);
}

function outline(curve: Float64Array): Float64Array {
  const means = new Float64Array(Math.min(BROAD, curve.length));
  segmentMeans(curve, means);
  return means;
}

const nameNoise = (shared: number): string =>
  shared > 0.9 ? "little noise" : shared > 0.7 ? "some noise" : "much noise";

function correlation(a: Float64Array, b: Float64Array): number {
  const [x, y] = [moments(a), moments(b)];
  let products = 0;
  for (let i = 0; i < a.length; i++) products += (a[i] - x.mean) * (b[i] - y.mean);
  return x.stddev && y.stddev && products / (a.length - 1) / x.stddev / y.stddev;
}

function nameLifetime(members: readonly Float64Array[], points: number, placed: Placed): string | undefined {
  const { align, length } = placed.grid;
  if (points > length / 3) return undefined;
  if (align !== "pad") return `${align === "resample" ? "short-lived" : "sparse"} (about ${figure(points, 2)} points)`;
  const alive = median(members.map((curve) => 1 + curve.findLastIndex((value) => value !== curve.at(-1))));
  return alive > 0 ? `short-lived (about ${nameLength(timelineOf(placed), alive)})` : "short-lived";
}
