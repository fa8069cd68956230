// Ways to normalise that need to know the fleet. Each wraps a kind of feature, and takes series in the data's units.

import { dot } from "../../math/matrix.ts";
import { doublesFrom } from "../../math/pooled.ts";
import { sum } from "../../math/statistics.ts";
import { moments, spreadOf, zNormalize } from "../../math/vectors.ts";
import {
  type FleetScale,
  fitFleetScale,
  LEVEL_FEATURES,
  plainGains,
  sizeWeight,
  writeLevel,
} from "./behaviour/size.ts";
import type { FeatureKind } from "./kind.ts";

export interface WeighedState {
  readonly inner: unknown;
  readonly scale: FleetScale;
  /** The length of a typical series' inner features. */
  readonly unit: number;
}

const SERIES_FOR_UNIT = 32;

/** `--normalize auto`: the kind's features of the z-scores for a series that moves enough to matter, and else its level. */
export function weighed(kind: FeatureKind<unknown>): FeatureKind<WeighedState> {
  return {
    fit(sample, settings) {
      const spreads = sample.series.map(spreadOf);
      const scale = fitFleetScale(spreads);
      const moving = sample.series.filter((_, i) => sizeWeight(spreads[i].stddev, spreads[i].mean, scale) > 0);
      const series = (moving.length > 0 ? moving : sample.series).map((values) => zNormalize(values.slice()));
      const inner = kind.fit({ ...sample, series }, { ...settings, normalize: "z" });
      const [extract, out] = [kind.extractor(inner, sample.scratch), new Float64Array(kind.names(inner).length)];
      const squares = series.slice(0, SERIES_FOR_UNIT).map((values) => {
        extract(values, out, sample.walls[0]);
        return dot(out, out);
      });
      return { inner, scale, unit: Math.sqrt(sum(squares) / squares.length) || 1 };
    },
    names: ({ inner }) => [...kind.names(inner), ...LEVEL_FEATURES],
    extractor({ inner, scale, unit }, scratch) {
      const [extract, width] = [kind.extractor(inner, scratch), kind.names(inner).length];
      const features = new Float64Array(width);
      return (series, out, walls) => {
        const spread = spreadOf(series);
        const weight = sizeWeight(spread.stddev, spread.mean, scale);
        extract(zNormalize(doublesFrom(series)), features, walls);
        for (let i = 0; i < width; i++) out[i] = features[i] * (weight / unit);
        writeLevel(spread, scale, plainGains(weight), out, width);
      };
    },
  };
}

interface StandardizedState {
  readonly inner: unknown;
  readonly mean: number;
  readonly stddev: number;
}

/** `--normalize fleet`: one mean and one deviation for all series, so that levels count and each column weighs the same. */
export function standardized(kind: FeatureKind<unknown>): FeatureKind<StandardizedState> {
  const standardize = (series: Float64Array, mean: number, stddev: number): Float64Array =>
    series.map((value) => (value - mean) / stddev);
  return {
    fit(sample, settings) {
      const own = sample.series.map(moments);
      const mean = sum(own.map((one) => one.mean)) / own.length;
      const stddev = Math.sqrt(sum(own.map((one) => one.stddev ** 2 + (one.mean - mean) ** 2)) / own.length) || 1;
      const series = sample.series.map((values) => standardize(values, mean, stddev));
      return { inner: kind.fit({ ...sample, series }, { ...settings, normalize: "none" }), mean, stddev };
    },
    names: ({ inner }) => kind.names(inner),
    extractor({ inner, mean, stddev }, scratch) {
      const extract = kind.extractor(inner, scratch);
      return (series, out, walls) => extract(standardize(series, mean, stddev), out, walls);
    },
  };
}
