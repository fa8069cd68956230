// Generated applications with one fault each, whose effects spread from callee to caller.

import { SECOND } from "../shared/core/duration.ts";
import { gaussian, type Random, seededRandom } from "../shared/math/random.ts";
import { indices } from "../shared/math/statistics.ts";

export const FAULTS = ["cpu hog", "memory hog", "leak", "delay", "errors"] as const;
export type Fault = (typeof FAULTS)[number];

const [SERVICES, POINTS, FAULT_AT] = [12, 720, 360];
const START = Date.UTC(2026, 2, 3, 9);

export interface FaultyApplication {
  /** A long CSV at one-second steps, and a table of who calls whom. */
  readonly metrics: string;
  readonly calls: string;
  readonly at: string;
  readonly cause: string;
}

const spread = (random: Random, low: number, high: number): number => low * (high / low) ** random();

function wandering(random: Random, deviation: number, memory = 0.95): number[] {
  let error = deviation * gaussian(random);
  return indices(POINTS).map(() => {
    error = memory * error + deviation * Math.sqrt(1 - memory * memory) * gaussian(random);
    return Math.exp(error);
  });
}

/** As monitoring shows it: a rate over the last half minute, renewed at each scrape. */
function scraped(values: readonly number[], every: number, phase: number): number[] {
  return values.map((_, i) => {
    const last = Math.max(0, i - ((i + phase) % every));
    const window = values.slice(Math.max(0, last - 29), last + 1);
    return window.reduce((a, b) => a + b) / window.length;
  });
}

export function faultyApplication(fault: Fault, seed: number): FaultyApplication {
  const random = seededRandom(seed, fault);
  const pick = (count: number): number => Math.floor(random() * count);
  const names = indices(SERVICES).map((i) => `svc-${pick(1000)}-${(i * 5) % SERVICES}`);
  // A caller comes before its callees. It may call one several times a request, or seldom.
  const edges = indices(SERVICES).flatMap((callee) =>
    [...new Set(indices(callee === 0 ? 0 : 1 + pick(2)).map(() => pick(Math.ceil(callee / 2))))].map((caller) => ({
      caller,
      callee,
      times: spread(random, 0.3, 3),
    })),
  );
  const [cause, strength] = [1 + pick(SERVICES - 1), spread(random, 0.5, 2)];
  const course = indices(POINTS).map((i) => (i < FAULT_AT ? 0 : fault === "leak" ? i / FAULT_AT - 1 : 1));
  // Users who wait send fewer requests, to every service.
  const traffic = wandering(random, 0.08).map((load, i) => load * (1 - 0.15 * strength * course[i]));
  const harm = {
    "cpu hog": { cpu: 40, memory: 0, latency: spread(random, 0.2, 8), errors: 0 },
    "memory hog": { cpu: 10, memory: 200, latency: spread(random, 0.1, 4), errors: 0 },
    leak: { cpu: 0, memory: 200, latency: spread(random, 0.1, 2), errors: 0 },
    delay: { cpu: 0, memory: 0, latency: spread(random, 3, 30), errors: 0 },
    errors: { cpu: 0, memory: 0, latency: 0, errors: 0.1 },
  }[fault];

  const [latencies, failures, rows]: [number[][], number[][], string[]] = [[], [], []];
  for (const service of indices(SERVICES).toReversed()) {
    const hit = (amount: number, i: number): number => (service === cause ? amount * strength * course[i] : 0);
    const passedOn = (curves: number[][], i: number): number =>
      edges.reduce((total, edge) => total + (edge.caller === service ? edge.times * curves[edge.callee][i] : 0), 0);
    const [own, rate, cpu, memory] = [
      [2, 30],
      [2, 50],
      [0.5, 20],
      [15, 300],
    ].map(([a, b]) => spread(random, a, b));
    latencies[service] = wandering(random, 0.15).map(
      (noise, i) => own * noise * (1 + hit(harm.latency, i)) + passedOn(latencies, i),
    );
    failures[service] = course.map((_, i) => hit(harm.errors, i) + passedOn(failures, i) / 3);
    // By chance, some have a step in their memory, a burst of work, or a few errors.
    const [stepAt, burstAt, errorsAt] = indices(3).map(() => pick(4 * POINTS));
    const [step, burst] = [spread(random, 0.02, 0.3), spread(random, 0.5, 4)];
    const isNear = (time: number, i: number): number => Number(i >= time && i < time + 10);
    const metrics = {
      requests: wandering(random, 0.1, 0.5).map((noise, i) => rate * traffic[i] * noise),
      cpu: wandering(random, 0.15).map(
        (noise, i) => cpu * noise * (traffic[i] + burst * isNear(burstAt, i)) + hit(harm.cpu, i),
      ),
      memory: wandering(random, 0.005, 0.99).map(
        (noise, i) => memory * noise * (1 + step * Number(i >= stepAt)) + hit(harm.memory, i),
      ),
      latency_p50: latencies[service],
      latency_p90: wandering(random, 0.2).map((noise, i) => 2 * noise * latencies[service][i]),
      errors: failures[service].map((share, i) => rate * traffic[i] * share + isNear(errorsAt, i)),
    };
    const [every, phase] = [[1, 5, 15][pick(3)], pick(15)];
    for (const [metric, values] of Object.entries(metrics))
      for (const [i, value] of scraped(values, every, phase).entries())
        rows.push(`${(START + i * SECOND) / SECOND},${names[service]},${metric},${value.toPrecision(5)}\n`);
  }
  return {
    metrics: `time,service,metric,value\n${rows.join("")}`,
    calls: `caller,callee\n${edges.map(({ caller, callee }) => `${names[caller]},${names[callee]}\n`).join("")}`,
    at: new Date(START + FAULT_AT * SECOND).toISOString(),
    cause: names[cause],
  };
}
