import { describe, expect, it } from "vitest";
import { correlate } from "../../cli/library.ts";
import { indices } from "../../shared/math/statistics.ts";
import { chooseGrid, extentOf } from "../../shared/series/grid.ts";
import { instantAt, movedTo } from "../../shared/series/positions.ts";
import { preparer } from "../../shared/series/prepare.ts";
import { parseSettings } from "../../shared/tasks/registry.ts";
import { csv, HOUR, range, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { DAY, dayOf, inspected, noise, runningTotal } from "./support.ts";

const iso = (time) => new Date(time).toISOString().replace(":00.000Z", "");
const timesOf = (grid, start) => indices(grid.length).map((position) => iso(instantAt(grid, position, start)));
const workingDays = (count) => range(count).filter((day) => day % 7 < 5);

function placed(times, given = {}, valueAt = () => 1) {
  const settings = parseSettings({ normalize: "none", ...given });
  const tracks = [{ times: Float64Array.from(times), values: Float64Array.from(times, valueAt) }];
  const chunk = { id: "a", metric: "", start: null, attributes: {}, tracks };
  const grid = chooseGrid([chunk], extentOf([chunk]), settings, true);
  const values = new Float64Array(grid.length);
  return { grid, coverage: preparer(grid, settings)(chunk, values), values: [...values] };
}

describe("calendar steps", () => {
  it.each([
    ["1mo", range(14).map((month) => Date.UTC(2023, month))],
    ["1mo", range(14).map((month) => Date.UTC(2023, month + 1, 0))],
    ["2mo", range(9).map((i) => Date.UTC(2023, 2 * i, 15))],
    ["3mo", range(9).map((i) => Date.UTC(2023, 2 + 3 * i))],
    ["1y", range(9).map((year) => Date.UTC(2000 + year, 0))],
  ])("of %s are named so, and lie on the points", async (step, times) => {
    expect(timesOf(placed(times).grid)).toEqual(times.map(iso));
    const space = workspace();
    const content = csv(times.flatMap((time, i) => [`a,${iso(time)},${i % 3}`, `b,${iso(time)},${i % 2}`]));
    expect((await space.run(space.file("f.csv", content))).chosen.step).toBe(step);
    expect(await inspected(content)).toMatchObject({ step, gaps: 0 });
  });

  it("take each day into its own month, in the zone given", () => {
    const days = range(75).map((day) => Date.UTC(2024, 0, 16 + day) - HOUR);
    const monthOf = (time) => new Date(time + HOUR).getUTCMonth();
    const { grid, values } = placed(days, { step: "1mo", timezone: "Europe/Paris" }, monthOf);
    expect(values).toEqual([0, 1, 2]);
    expect(timesOf(grid)).toEqual(["2023-12-31T23:00", "2024-01-31T23:00", "2024-02-29T23:00"]);
  });

  it.each([
    [{ chunk: "1y", step: "1mo" }, [365, 366]],
    [{ chunk: "3mo" }, [90, 91, 92, 92, 91, 91, 92, 92]],
    [{ chunk: "1mo", since: "2024-01", until: "2024-04" }, [31, 29, 31]],
  ])("cut chunks with %j", async (settings, points) => {
    const space = workspace();
    const rows = range(731).map((day) => `a,${dayOf(day, Date.UTC(2023, 0))},${Math.sin(day / 58)}`);
    expect((await space.run(space.file("f.csv", csv(rows)), { ...settings, k: 1 })).rejected).toBe(0);
    const chunks = await space.query("SELECT points, day(chunk_start) AS day FROM assignments ORDER BY chunk_start");
    expect(chunks).toEqual(points.map((count) => ({ points: count, day: 1 })));
  });

  it("put monthly points in their own months of a year", () => {
    const months = range(12).map((month) => Date.UTC(2023, month));
    expect(placed(months, { chunk: "1y" }, (_, i) => i).values).toEqual(range(12));
  });
});

describe("times at which the whole fleet is shut", () => {
  const office = (days) => days.flatMap((day) => range(14).map((i) => START + day * DAY + 9 * HOUR + (i * HOUR) / 2));

  it("have no position, nor has a holiday", () => {
    const times = office(workingDays(21).filter((day) => day !== 9));
    const { grid, coverage } = placed(times);
    expect([grid.align, coverage, timesOf(grid)]).toEqual(["window", 1, times.map(iso)]);
  });

  it("are found again on a later clock that starts on another weekday", () => {
    const { grid } = placed(workingDays(21).map((day) => START + day * DAY));
    const later = workingDays(100)
      .filter((day) => day >= 31)
      .slice(0, 15);
    expect(timesOf(movedTo(grid, START + 31 * DAY))).toEqual(later.map((day) => iso(START + day * DAY)));
  });

  it("are not an outage, nor the steps between slow readings", () => {
    const hours = range(24 * 21).filter((hour) => hour < 100 || hour > 200);
    expect(placed(hours.map((hour) => START + hour * HOUR)).grid.length).toBe(24 * 21);
    expect(
      placed(
        range(85).map((i) => START + 6 * i * HOUR),
        { step: "1h", align: "window" },
      ).grid.length,
    ).toBe(505);
  });

  it("cost a day no coverage, in a run or a prediction, and are no gaps", async () => {
    const space = workspace();
    const days = (from) => office(workingDays(from + 14).filter((day) => day >= from));
    const rowsOf = (times) =>
      csv(
        range(4).flatMap((desk) =>
          times.map((time, i) => `d${desk},${iso(time)},${desk % 2 ? i % 14 : 14 - (i % 14)}`),
        ),
      );
    const expected = { chunks: 40, rejected: 0, sizes: [20, 20] };
    expect(await space.run(space.file("f.csv", rowsOf(days(0))), { chunk: "1d", k: 2 })).toMatchObject(expected);
    expect(await space.predict(space.file("g.csv", rowsOf(days(14))))).toMatchObject(expected);
    expect((await inspected(rowsOf(days(0)))).gaps).toBe(0);
    expect((await inspected(rowsOf(days(0)).replace(/^d1,2026-01-06T10:00.*\n/m, ""))).gaps).toBe(1);
  });

  it("do not lengthen a lead", async () => {
    const space = workspace();
    const walk = runningTotal(range(203).map(noise()), 100);
    const rows = workingDays(280).map((day, i) => `${dayOf(day)},${walk[i + 3]},${walk[i]}`);
    const file = space.file("f.csv", csv(rows, "date,leader,follower"));
    const { steps, strongest } = await correlate(file, { store: space.store, workers: 1 });
    expect([steps, strongest[0].a, strongest[0].bestLag]).toEqual([200, "leader", 3]);
  });
});
