import { describe, expect, it } from "vitest";
import { findWorkloadLabels, stemOf } from "../../shared/analysis/workloads/labels.ts";
import { findLineages } from "../../shared/analysis/workloads/lineages.ts";
import { quantilesOf } from "../../shared/analysis/workloads/quantiles.ts";
import { splice } from "../../shared/analysis/workloads/splice.ts";
import { seededRandom } from "../../shared/math/random.ts";
import { csv, HOUR, range, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const STEP = HOUR / 12;
const WEEK = { start: 0, end: 168 * HOUR };
const life = (labels, from, to) => ({
  id: Object.values(labels).join(" "),
  labels,
  start: from * HOUR,
  end: to * HOUR,
  step: STEP,
});

describe("workloads", () => {
  it.each([
    ["web-7d9f8b6c5-xkzpq", "web*"],
    ["s3-proxy-bcdfghjkl-2x4z9", "s*-proxy*"],
    ["payment-service-x7k2p", "payment-service*"],
    ["ip-10-0-1-5.ec2.internal", "ip*.internal"],
    ["web13", "web*"],
    ["checkout", "checkout"],
  ])("takes %s for %s", (name, stem) => expect(stemOf(name)).toBe(stem));

  it("keeps the labels that survive a deploy, and drops those that change with it", () => {
    const lives = ["shop", "mail"].flatMap((app, a) =>
      range(3).flatMap((release) =>
        range(4).flatMap((replica) =>
          ["200", "500"].map((code) => {
            const rack = "abcdefghijkl"[(5 * release + replica) % 12];
            const labels = { app, code, rack, task: `${a}${release}${replica}`, version: ["x", "y", "z"][release] };
            return life(labels, release && 50 * release + 9 * a, release < 2 ? 50 * (release + 1) + 9 * a : 168);
          }),
        ),
      ),
    );
    expect(findWorkloadLabels(lives, WEEK)).toEqual([
      { name: "app", isStem: false },
      { name: "code", isStem: false },
      { name: "task", isStem: true },
    ]);
    const lineages = findLineages(lives, WEEK);
    expect(lineages.map(({ ids, shortages }) => [ids.length, shortages])).toEqual(range(16).map(() => [3, []]));
  });

  it("joins nothing where series start and end by chance", () => {
    for (const seed of range(20)) {
      const random = seededRandom(seed, "lives");
      const lives = range(30 + 50 * seed).map((i) => {
        const from = 160 * random();
        return life({ vm: `vm-${i}` }, from, from + (168 - from) * random());
      });
      expect(findLineages(lives, WEEK)).toEqual([]);
    }
  });

  it("counts a workload as short of pods only when none follow, even if a canary came early", () => {
    const pod = (name, from, to) => life({ pod: `web-${name}` }, from, to);
    const lives = [pod("a1", 0, 50), pod("a2", 0, 50), pod("b1", 30, 150), pod("b2", 50, 150)];
    expect(findLineages(lives, WEEK)[0].shortages).toEqual([{ start: 150 * HOUR + STEP, end: 168 * HOUR + STEP }]);
  });
});

describe("a lineage's points", () => {
  const pod = (from, to, valueAt) => {
    const steps = range(12 * (to - from) + 1);
    return {
      times: Float64Array.from(steps, (i) => from * HOUR + i * STEP),
      values: Float64Array.from(steps, (i) => valueAt(i) + (i % 2)),
    };
  };
  const warming = (level) => (i) => (i < 6 ? (level * i) / 6 : level);

  it("leave out each warm-up, also of a pod that is still warming", () => {
    const { values, takeovers } = splice(
      [pod(0, 10, () => 100), pod(10, 20, warming(180)), pod(20, 30, warming(180)), pod(30, 30.25, warming(180))],
      30.25 * HOUR,
    );
    expect(Math.min(...values)).toBe(100);
    expect(values.at(-1)).toBeGreaterThanOrEqual(180);
    expect(takeovers).toEqual([0, 10, 20, 30].map((hour) => hour * HOUR));
  });

  it("keep a bad release that was rolled back", () => {
    const { values } = splice([pod(0, 10, () => 100), pod(10, 11, () => 900), pod(11, 20, () => 100)], 20 * HOUR);
    // Its 13 points, less those of the first and the last five minutes.
    expect(values.filter((value) => value >= 900)).toHaveLength(9);
  });
});

describe("histograms", () => {
  const bucket = (bound, ...values) => ({ bound, times: Float64Array.of(1, 2, 3), values: Float64Array.from(values) });

  it("give the quantiles of a log-logistic distribution, pooled over pods", () => {
    // The share up to x is x² / (1 + x²), so p50 is 1 and p90 is 3. The second step is empty, the third mostly beyond 7.
    const pod = [bucket(0.5, 10, 0, 0), bucket(2, 40, 0, 1), bucket(7, 49, 0, 2), bucket(Infinity, 50, 0, 10)];
    const [p10, p50, p90] = quantilesOf([...pod, ...pod], [0.1, 0.5, 0.9]);
    expect([...p50.times]).toEqual([1, 3]);
    expect([p10.values[0], ...p50.values, ...p90.values]).toEqual([0.25, 1, 7, 3, 7].map((x) => expect.closeTo(x, 9)));
  });

  // Each pod of a service has 10 requests a step: 4 under 0.1 s and all under 1 s, or for mail 8 and all.
  const rows = ["shop", "mail"].flatMap((service) =>
    range(4).flatMap((pod) =>
      range(48).flatMap((i) =>
        Object.entries({ 0.1: service === "shop" ? 4 : 8, 1: 10, "+Inf": 10 }).map(([le, count]) => {
          const time = new Date(START + (i + 48 * (pod >> 1)) * STEP).toISOString();
          return `${service},${service}-x${pod}z9k,${le},${time},${count * (1 + (i % 3))}`;
        }),
      ),
    ),
  );
  const means = (space) =>
    space.query("SELECT series_id, points, round(mean, 4) AS mean FROM latest_assignments ORDER BY series_id");

  it.each([{}, { shardPoints: 100 }, { shardPoints: 100, history: "7d" }])(
    "become quantiles of their workload, with %o",
    async (options) => {
      const space = workspace();
      const file = space.file("h.csv", csv(rows, "service,pod,le,time,wait_bucket"));
      const result = await space.run(file, { id: ["service", "pod", "le"], ...options });
      expect(result.points).toBe(rows.length);
      expect((await means(space)).map(Object.values)).toEqual([
        ["pod=mail*,service=mail|wait_p50", 96, 0.0625],
        ["pod=mail*,service=mail|wait_p95", 96, 0.1582],
        ["pod=mail*,service=mail|wait_p99", 96, 0.2571],
        ["pod=shop*,service=shop|wait_p50", 96, 0.1102],
        ["pod=shop*,service=shop|wait_p95", 96, 0.223],
        ["pod=shop*,service=shop|wait_p99", 96, 0.3312],
      ]);
    },
  );

  it("stay buckets if asked to, and go by --workload", async () => {
    const space = workspace();
    const file = space.file("h.csv", csv(rows, "service,pod,le,time,wait_bucket"));
    const run = (options) => space.run(file, { id: ["service", "pod", "le"], ...options });
    expect((await run({ histograms: "buckets" })).series).toBe(24);
    await run({ workload: ["service"] });
    expect((await means(space))[0].series_id).toBe("service=mail|wait_p50");
    await expect(run({ workload: ["servce"] })).rejects.toThrow('--workload names "servce", which no series has');
  });
});
