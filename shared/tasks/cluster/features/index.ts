import { indices } from "../../../math/statistics.ts";
import { followsTime } from "../algorithms/distance.ts";
import type { ClusterSettings } from "../settings/index.ts";
import { dft } from "./dft.ts";
import { dftReal } from "./dft-real.ts";
import { dwt } from "./dwt.ts";
import type { Extractor, FeatureKind } from "./kind.ts";
import { pattern } from "./pattern/index.ts";
import { raw } from "./raw.ts";
import { sax } from "./sax.ts";
import { saxCounts } from "./sax-counts.ts";
import { shape } from "./shape.ts";
import { stats } from "./stats.ts";

type KindName = Exclude<ClusterSettings["features"], "auto">;

const KINDS: Record<KindName, FeatureKind<unknown>> = {
  raw,
  shape,
  pattern,
  dft,
  "dft-real": dftReal,
  dwt,
  sax,
  "sax-counts": saxCounts,
  stats,
};

/** A fitted kind of feature. Each track of a combined series has its own state, and their features lie end to end. */
export interface Featurizer {
  readonly kind: KindName;
  readonly states: readonly unknown[];
}

/** Past this length, lining up every value of two series is too slow to be a default. */
const LONGEST_TO_ALIGN = 2048;
/** A filter of `pattern` is this long. */
const SHORTEST_FOR_PATTERN = 9;

function chooseKind(settings: ClusterSettings, length: number): KindName {
  if (settings.features !== "auto") return settings.features;
  if (followsTime(settings)) return length <= LONGEST_TO_ALIGN ? "raw" : "shape";
  // The time of day matters in a chunk, and the level under --normalize none. `pattern` sees little of either.
  const isWhole = settings.chunk === undefined && settings.normalize !== "none";
  return isWhole && length >= SHORTEST_FOR_PATTERN ? "pattern" : "shape";
}

/** `prepared` holds each sampled chunk's tracks end to end. */
export function fitFeaturizer(
  prepared: readonly Float64Array[],
  length: number,
  settings: ClusterSettings,
): Featurizer {
  const kind = chooseKind(settings, length);
  const states = indices(prepared[0].length / length).map((channel) => {
    const series = prepared.map((tracks) => tracks.subarray(channel * length, (channel + 1) * length));
    return KINDS[kind].fit({ length, series }, settings);
  });
  return { kind, states };
}

export function featureNames({ kind, states }: Featurizer, measures: readonly string[]): string[] {
  return states.flatMap((state, channel) =>
    KINDS[kind].names(state).map((name) => (states.length > 1 ? `${measures[channel]}:${name}` : name)),
  );
}

export function extractorOf({ kind, states }: Featurizer): Extractor {
  const extractors = states.map((state) => KINDS[kind].extractor(state));
  if (extractors.length === 1) return extractors[0];
  const widths = states.map((state) => KINDS[kind].names(state).length);
  return (tracks, out) => {
    const length = tracks.length / states.length;
    for (let channel = 0, at = 0; channel < states.length; at += widths[channel++]) {
      extractors[channel](
        tracks.subarray(channel * length, (channel + 1) * length),
        out.subarray(at, at + widths[channel]),
      );
    }
  };
}
