// A quick part of `npm run bench causes`.

import { expect, it } from "vitest";
import { explainOrdinaryFleet, generatedRank, petShopRanks } from "../../bench/causes.ts";
import { FAULTS } from "../../bench/faults.ts";
import { range } from "../support/fleets.ts";
import { DATA } from "../support/workspace.ts";

it.each(FAULTS)("a generated %s is among the first three, with no graph and no target", async (fault) => {
  expect(await generatedRank(fault, 100, false)).toBeLessThanOrEqual(3);
});

it.each(range(7))("ordinary fleet %i passes the gate", async (seed) => {
  expect((await explainOrdinaryFleet(seed)).material).toBe(0);
});

it.skipIf(!DATA)("the pet shop's faults are found with its graph", async () => {
  const ranks = await petShopRanks(DATA, true, (place) => place % 4 === 1);
  expect(Math.max(...ranks)).toBeLessThanOrEqual(3);
  expect(ranks.filter((rank) => rank === 1).length / ranks.length).toBeGreaterThanOrEqual(0.55);
});
