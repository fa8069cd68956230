import { addScaled, fromRows } from "../../../math/matrix.ts";
import { doublesFrom } from "../../../math/pooled.ts";
import { indices } from "../../../math/statistics.ts";
import { countObserved, spreadOf } from "../../../math/vectors.ts";
import type { Scratch } from "../../scratch.ts";
import { type FeatureKind, numberedNames } from "../kind.ts";
import { CYCLE, DAYS_TO_HOLD_OUT, FLEET, GAIN, KEPT, OUTLINE, ramp } from "../parameters.ts";
import type { Cycles } from "./cells.ts";
import { packPeers } from "./complete.ts";
import { decompose } from "./decompose.ts";
import { type BehaviourState, type Edition, type Reading, reader, writeCurves } from "./extract.ts";
import { classicalEdition } from "./format-2.ts";
import { slotMeans, zeroGaps } from "./gaps.ts";
import { fleetWeight, LEVEL_FEATURES, sizeWeight, writeLevel } from "./size.ts";
import { surveyOf } from "./survey.ts";

/**
 * What people mean by "alike" in a fleet. Where a series has a real rhythm or outline, that decides, whatever its size.
 * Where it has none, its level and burstiness do. Distances have a meaning of their own: about 1.4 between unrelated
 * curves, and 0.2 between steady series of which one runs twice as high.
 *
 * It takes series in the data's units, with NaN in long gaps. Extracting fills those in.
 */
export const behaviour: FeatureKind<BehaviourState> = {
  fit(sample) {
    const { scale, cycles, look } = surveyOf(sample);
    const fullestFirst = indices(Math.min(KEPT.candidates, sample.series.length))
      .map(look)
      .sort((a, b) => countObserved(b.outline) - countObserved(a.outline));
    const outlines = fullestFirst
      .toSorted((a, b) => Number(b.moves) - Number(a.moves))
      .slice(0, KEPT.outlines)
      .map(({ outline }) => outline.map((value) => value / scale.high));
    const shaped = fullestFirst.filter(({ hasShape }) => hasShape).length / fullestFirst.length;
    return {
      rhythms: "normal",
      shapeliness: ramp(shaped, FLEET.shaped),
      scale,
      cycles,
      outlines: fromRows(outlines),
      peers: packPeers(fullestFirst.slice(0, KEPT.peers), scale.high),
    };
  },
  names: ({ rhythms, cycles: { day, weekends, week, year, outline } }) => [
    ...numberedNames(weekends ? "weekday" : "day", day),
    ...numberedNames("weekend", weekends ? day : 0),
    ...numberedNames("day_of_week", week, 1),
    ...numberedNames("month", year, 1),
    ...numberedNames("outline", outline),
    ...LEVEL_FEATURES,
    ...(rhythms === "normal" ? ["shaped"] : []),
  ],
  extractor(state, scratch) {
    const edition = state.rhythms === "normal" ? normalEdition(state, scratch) : classicalEdition(state);
    const read = reader(state, edition);
    return (series, out, walls, halves) => {
      const reading = read(series, walls);
      edition.write(reading, out);
      for (const [half, own] of halves?.entries() ?? [])
        edition.write(halfOf(reading, series, state.cycles, half), own);
    };
  },
};

function normalEdition({ scale, cycles, shapeliness }: BehaviourState, scratch: Scratch): Edition {
  return {
    decompose: (cells, layout) => decompose(cells, cycles, layout, scratch),
    matters: (swing, mean, repeats) =>
      Math.max(fleetWeight(swing, mean, scale, repeats), shapeliness * sizeWeight(swing, mean, scale)),
    // Beside a rhythm, a brief event is an incident and no part of what the series is like.
    sharing: (hasRhythm) => ({
      below: hasRhythm ? OUTLINE.incident : OUTLINE.burst,
      count: !hasRhythm,
      noDoubt: OUTLINE.noDoubt,
    }),
    write({ curves, weight, spread }, out) {
      const at = writeCurves({ curves, weight }, cycles.weekends ? CYCLE.weekend : undefined, out);
      const level = scale.isUnlike ? 0 : GAIN.level * (1 - weight * shapeliness);
      writeLevel(spread, scale, [level, (1 - weight) * GAIN.noise, (1 - weight) * GAIN.bursts], out, at);
      out[at + LEVEL_FEATURES.length] = GAIN.shaped * weight;
    },
  };
}

/** The same reading as every other day would give it, with the weights left as they are. */
function halfOf(reading: Reading, series: Float64Array, cycles: Cycles, half: number): Reading {
  const { rest, layout, curves } = reading;
  const { date, segment, edges } = layout;
  const byDays = cycles.day > 0 && date[date.length - 1] + 1 >= DAYS_TO_HOLD_OUT;
  // What is left beside the outline is noise, of which the two halves have opposite parts.
  const [own, noise, levels] = [doublesFrom(series), doublesFrom(rest), slotMeans(rest, segment, cycles.outline)];
  for (let cell = 0; cell < rest.length; cell++) {
    const isHeldOut = (byDays ? date[cell] : cell) % 2 !== half;
    noise[cell] = (rest[cell] - levels[segment[cell]]) * (isHeldOut ? -1 : 1);
    for (let i = edges[cell]; isHeldOut && i < edges[cell + 1]; i++) own[i] = Number.NaN;
  }
  const slots = [...layout.cycles.map((one) => one.slots), segment];
  const shifted = curves.map((component, i) => {
    const offsets = slotMeans(noise, slots[i], component.curve.length);
    return { ...component, curve: addScaled(zeroGaps(offsets), component.curve) };
  });
  const spread = spreadOf(own);
  return { ...reading, curves: shifted, spread: spread.count > 0 ? spread : reading.spread };
}
