import { describe, expect, it } from "vitest";
import { compare } from "../../shared/analysis/causes/difference.ts";
import { clockOf } from "../../shared/analysis/normal/clock.ts";
import { Scratch } from "../../shared/analysis/scratch.ts";
import { MINUTE } from "../../shared/core/duration.ts";
import { Zone } from "../../shared/core/zone.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { range, START } from "../support/fleets.ts";

const STEP = 5 * MINUTE;
const daily = (i) => 100 + 60 * Math.sin((2 * Math.PI * i) / 288);

/** `valueAt` gets the steps since the moment and since the start, and may give NaN. Times come back as such steps. */
function differenceOf(past, after, valueAt, noise = 0.02) {
  const random = seededRandom(past, "difference");
  const points = range(past + after)
    .map((i) => [START + i * STEP, valueAt(i - past, i) * (1 + noise * gaussian(random))])
    .filter(([, value]) => !Number.isNaN(value));
  const [times, values] = [0, 1].map((part) => Float64Array.from(points, (point) => point[part]));
  const at = START + past * STEP;
  const moment = { at, end: at + (after - 1) * STEP };
  const found = compare({ times, values }, moment, (own) => clockOf(own, Zone.named("UTC")), new Scratch());
  return found && { ...found, start: (found.start - at) / STEP };
}

describe("a difference", () => {
  it.each([12, 60, 2000])("needs only five points after a past of %i", (past) => {
    const found = differenceOf(past, 5, (t) => (t < 0 ? 168 : 238));
    expect(found).toMatchObject({ verdict: "material", start: 0 });
    expect(found.expected / 168).toBeCloseTo(1, 1);
    expect(found.observed / 238).toBeCloseTo(1, 1);
  });

  it("expects the rhythm, so a morning's rise is no change and its absence is one", () => {
    expect(differenceOf(7 * 288, 36, (_, i) => daily(i)).verdict).toBe("unchanged");
    expect(differenceOf(7 * 288, 72, (t, i) => (t < 0 ? daily(i) : 100)).verdict).toBe("material");
  });

  it.each([
    ["a day that was quiet all along", 7 * 288 + 144, (t, i) => daily(i) * (t > -144 ? 0.4 : 1)],
    ["steady growth", 100, (_, i) => 100 + i],
    ["a return to normal", 2000, (t) => (t > -100 && t < 0 ? 300 : 100)],
  ])("is not made by %s", (_, past, valueAt) => {
    expect(differenceOf(past, 6, valueAt).verdict).toBe("unchanged");
  });

  it("may begin later than the moment, or earlier, and is then not held against it", () => {
    expect(differenceOf(500, 24, (t) => (t < 7 ? 10 : 30))).toMatchObject({ verdict: "material", start: 7 });
    expect(differenceOf(500, 24, (t) => (t < -6 ? 10 : 30))).toMatchObject({ verdict: "certain", start: -6 });
  });

  it("begins where a ramp leaves the noise", () => {
    expect(differenceOf(500, 24, (t) => 10 + 5 * Math.max(0, t + 1)).start).toBe(0);
  });

  it.each([
    ["small", (t) => (t < 0 ? 100 : 112), "certain"],
    ["a burst", (t) => (t === 0 || t === 1 ? 900 : 100), "certain"],
    ["fading", (t) => (t < 0 ? 100 : 100 - 50 * Math.exp(-t / 5)), "certain"],
    ["a burst and then half as much again", (t) => (t < 0 ? 100 : t === 0 ? 2000 : 150), "material"],
    ["an outage of 20 minutes", (t) => (t >= 0 && t < 4 ? 0 : 100), "material"],
  ])("that is %s gets its verdict", (_, valueAt, verdict) => {
    expect(differenceOf(500, 6, valueAt).verdict).toBe(verdict);
  });

  it("is material on two points if there are no more, but not as a blip like earlier ones at the very end", () => {
    expect(differenceOf(500, 2, (t) => (t < 0 ? 168 : 238)).verdict).toBe("material");
    expect(differenceOf(500, 12, (t) => Number(t === -200 || t > 9), 0).verdict).toBe("certain");
  });

  it("sizes a rate of success by its failures, and a series that was always 0 as a steady one", () => {
    expect(differenceOf(500, 6, (t) => (t < 0 ? 100 : 97), 0).verdict).toBe("material");
    expect(differenceOf(500, 6, (t) => (t < 0 ? 200 : 194), 0).verdict).toBe("unchanged");
    expect(differenceOf(500, 6, (t) => (t < 0 ? 0 : 1e-3))).toMatchObject({ verdict: "material", size: 20 });
    expect(differenceOf(500, 6, () => 0)).toMatchObject({ verdict: "unchanged", size: 0, certainty: 0 });
  });

  it.each([1e-9, 1e9, -1])("is the same times %d", (factor) => {
    const valueAt = (t) => (t < 2 ? 10 : 15);
    const [plain, scaled] = [1, factor].map((by) => differenceOf(300, 12, (t) => by * valueAt(t)));
    expect(scaled).toMatchObject({ verdict: "material", start: 2 });
    expect(scaled.size / plain.size).toBeCloseTo(1, 1);
  });

  it("is a silence, unless the series often pauses or ended long before", () => {
    expect(differenceOf(500, 12, (t) => (t < 3 ? 5 : Number.NaN))).toMatchObject({ verdict: "material", start: 3 });
    expect(differenceOf(500, 12, (t, i) => (t < 3 && i % 20 < 12 ? 5 : Number.NaN)).verdict).toBe("unchanged");
    expect(differenceOf(500, 12, (t) => (t < -100 ? 5 : Number.NaN))).toBeUndefined();
  });
});
