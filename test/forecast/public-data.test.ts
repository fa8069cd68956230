import { describe, expect, it } from "vitest";
import { forecastCases, readCases, SIZE_RULES, scoresOf, sizingOf } from "../../bench/futures.ts";
import { DATA } from "../support/workspace.ts";

describe.skipIf(!DATA)("on public data", () => {
  it("M4's hourly series are forecast better than by any simple profile", async () => {
    const { smape, mase, msis, covered } = scoresOf(await forecastCases(readCases(DATA, "m4"), "value"));
    expect(smape).toBeLessThan(9.87);
    expect(mase).toBeLessThan(1);
    expect(msis).toBeLessThan(8);
    expect(Math.abs(covered - 0.95)).toBeLessThan(0.03);
  });

  it("the VMs beat the median by hour, and no usual rule sizes them better on both counts", async () => {
    const outcomes = await forecastCases(readCases(DATA, "vms"), "cpu_pct");
    expect(scoresOf(outcomes).error).toBeLessThan(4.7);
    expect(scoresOf(outcomes).pinball).toBeLessThan(0.35);
    const [own, ...rules] = Object.values(SIZE_RULES).map((rule) => sizingOf(outcomes, rule));
    expect(rules.filter(({ freed, hours }) => freed >= own.freed && hours <= own.hours)).toEqual([]);
  });
});
