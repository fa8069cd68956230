import { expect, it } from "vitest";
import { joinSections } from "../../shared/series/join-sections.ts";
import { gather } from "../../shared/series/shuffle.ts";

/** Each track is an id, a channel, a rack, and its times. Each value is ten times its time, plus the channel. */
const sectionOf = (tracks) => async () => ({
  ids: tracks.map(([id]) => id),
  channels: tracks.map(([, channel]) => channel),
  tracks: tracks.map(([, channel, , times]) => ({
    times: Float64Array.from(times),
    values: Float64Array.from(times, (time) => 10 * time + channel),
  })),
  tallies: [["rack", tracks.map(([, , rack]) => rack)]],
});

it("joins the pieces of each track, and keeps attributes, repeats and series without points", async () => {
  const sections = await joinSections([
    sectionOf([
      ["a", 0, "r1", [3, 4]],
      ["b", 0, null, [3, 4]],
      ["a", 1, "r1", [1]],
    ]),
    sectionOf([]),
    sectionOf([
      ["c", 0, "r3", []],
      ["b", 0, "r2", [4, 5]],
      ["a", 0, "r1", [1, 2]],
    ]),
  ]);
  const { series, duplicates } = gather(sections, 2, () => "");
  const plain = series.map(({ id, attributes, tracks }) => [
    id,
    attributes.rack,
    ...tracks.map(({ values }) => [...values]),
  ]);
  expect(plain).toEqual([
    ["a", "r1", [10, 20, 30, 40], [11]],
    ["b", "r2", [30, 40, 40, 50], []],
    ["c", "r3", [], []],
  ]);
  expect(duplicates).toBe(1);
});
