import type { WorkerConfig } from "./deployment.ts";
import type { ExecutionEnd } from "./failure.ts";

/** Dollars for one of each thing that a run uses: list prices in us-east-1, before any free tier. */
const PRICES = {
  transitions: 0.025 / 1e3,
  invocations: 0.2 / 1e6,
  gbSeconds: 0.0000166667,
  /** PUT, POST and LIST. */
  s3Writes: 0.005 / 1e3,
  s3Reads: 0.0004 / 1e3,
  writeUnits: 0.625 / 1e6,
  readUnits: 0.125 / 1e6,
};
const ARM_GB_SECOND = 0.0000133334;

const PRICES_AS_OF = "us-east-1, December 2026";

export type Usage = Record<keyof typeof PRICES, number>;

const MEASURES = Object.keys(PRICES) as (keyof Usage)[];

export function totalUsage(parts: readonly Partial<Usage>[]): Usage {
  const totals = MEASURES.map((measure) => [measure, parts.reduce((total, part) => total + (part[measure] ?? 0), 0)]);
  return Object.fromEntries(totals);
}

/** Usage as a plain array, so that thousands of ranges fit in a state's 256 KiB. */
export type Tally = readonly number[];

export const asTally = (usage: Usage): Tally => MEASURES.map((measure) => usage[measure]);

/** What an execution carries along of its usage. */
export interface Spending {
  readonly usage: Usage;
  /** What each range used, by step, in the Map states since `usage` was added up. */
  readonly spent: Readonly<Record<string, readonly Tally[]>>;
}

export function usageSoFar({ usage, spent }: Spending): Usage {
  const maps = Object.values(spent);
  const ranges = maps.flat().map((tally) => Object.fromEntries(MEASURES.map((measure, i) => [measure, tally[i]])));
  return totalUsage([usage, ...ranges, { transitions: maps.length }]);
}

export interface Cost {
  readonly usage: Usage;
  readonly dollars: number;
  readonly prices: string;
}

export function costOf(usage: Usage, { architecture }: WorkerConfig): Cost {
  const prices = architecture === "arm64" ? { ...PRICES, gbSeconds: ARM_GB_SECOND } : PRICES;
  const dollars = MEASURES.reduce((total, measure) => total + usage[measure] * prices[measure], 0);
  return { usage, dollars, prices: PRICES_AS_OF };
}

/** What a run that succeeded cost, from the output that its execution ended with. */
export function costOfRun({ output }: ExecutionEnd, workerConfig: WorkerConfig): Cost | undefined {
  return output ? costOf(usageSoFar(JSON.parse(output)), workerConfig) : undefined;
}

export function describeCost({ dollars, prices }: Cost): string {
  return `about $${dollars >= 1 ? dollars.toFixed(2) : dollars.toPrecision(2)}, estimated from list prices (${prices})`;
}
