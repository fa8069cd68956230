import { indices } from "../../math/statistics.ts";
import { followsTime } from "../clustering/distance.ts";
import { Scratch } from "../scratch.ts";
import { behaviour } from "./behaviour/index.ts";
import type { FleetScale } from "./behaviour/size.ts";
import { dft, dftReal } from "./dft.ts";
import { dwt } from "./dwt.ts";
import type { Extractor, FeatureKind, FeatureOptions, FeatureSample, KindName } from "./kind.ts";
import { pattern } from "./pattern/index.ts";
import { raw } from "./raw.ts";
import { sax, saxCounts } from "./sax.ts";
import { standardized, weighed } from "./scaling.ts";
import { shape } from "./shape.ts";
import { isShapeOnly } from "./shape-only.ts";
import { stats } from "./stats.ts";

const KINDS: Record<KindName, FeatureKind<unknown>> = {
  behaviour,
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
  /** Set where the kind is wrapped in a way to normalise that knows the fleet. */
  readonly scaling?: keyof typeof SCALINGS;
}

const SCALINGS = { auto: weighed, fleet: standardized };

function kindOf({ kind, scaling }: Omit<Featurizer, "states">): FeatureKind<unknown> {
  return scaling ? SCALINGS[scaling](KINDS[kind]) : KINDS[kind];
}

/** Under `--normalize auto`, each track's scale. */
export function fleetScalesOf({ kind, scaling, states }: Featurizer): FleetScale[] | undefined {
  const isScaled = kind === "behaviour" || scaling === "auto";
  return isScaled ? (states as readonly { scale: FleetScale }[]).map(({ scale }) => scale) : undefined;
}

/** Past this length, lining up every value of two series is too slow to be a default. */
const LONGEST_TO_ALIGN = 2048;
/** A filter of `pattern` is this long. */
const SHORTEST_FOR_PATTERN = 9;

export function chooseKind(prepared: FeatureSample, settings: FeatureOptions): KindName {
  const { length } = prepared;
  if (settings.features !== "auto") return settings.features;
  if (followsTime(settings)) return length <= LONGEST_TO_ALIGN ? "raw" : "shape";
  // The time of day matters in a chunk, and `pattern` sees little of it.
  const suitsPattern = settings.chunk === undefined && length >= SHORTEST_FOR_PATTERN;
  if (settings.normalize !== "auto") return suitsPattern && settings.normalize === "z" ? "pattern" : "shape";
  return suitsPattern && byChannel(prepared).every((channel) => isShapeOnly(channel)) ? "pattern" : "behaviour";
}

/** One sample for each track. `prepared` has each chunk's tracks end to end. */
function byChannel(prepared: FeatureSample): FeatureSample[] {
  const { length, series } = prepared;
  return indices(series[0].length / length).map((channel) => ({
    ...prepared,
    series: series.map((tracks) => tracks.subarray(channel * length, (channel + 1) * length)),
  }));
}

export function fitFeaturizer(kind: KindName, prepared: FeatureSample, settings: FeatureOptions): Featurizer {
  const { normalize } = settings;
  const scaling = normalize === "fleet" || (normalize === "auto" && kind !== "behaviour") ? normalize : undefined;
  const states = byChannel(prepared).map((channel) => kindOf({ kind, scaling }).fit(channel, settings));
  return { kind, states, ...(scaling && { scaling }) };
}

export function featureNames(featurizer: Featurizer, measures: readonly string[]): string[] {
  const [{ states }, kind] = [featurizer, kindOf(featurizer)];
  return states.flatMap((state, channel) =>
    kind.names(state).map((name) => (states.length > 1 ? `${measures[channel]}:${name}` : name)),
  );
}

export function extractorOf(featurizer: Featurizer, scratch = new Scratch()): Extractor {
  const [{ states }, kind] = [featurizer, kindOf(featurizer)];
  const extractors = states.map((state) => kind.extractor(state, scratch));
  if (extractors.length === 1) return extractors[0];
  const widths = states.map((state) => kind.names(state).length);
  return (tracks, out, walls, halves) => {
    const length = tracks.length / states.length;
    for (let channel = 0, at = 0; channel < states.length; at += widths[channel++]) {
      const partOf = (all: Float64Array): Float64Array => all.subarray(at, at + widths[channel]);
      const series = tracks.subarray(channel * length, (channel + 1) * length);
      extractors[channel](series, partOf(out), walls, halves?.map(partOf));
    }
  };
}
