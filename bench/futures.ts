// Forecasts of M4's hourly series and of the Bitbrains VMs, scored on what came next.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { group, mean } from "d3-array";
import { forecast, query } from "../cli/library.ts";
import { quantile } from "../shared/math/statistics.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";

export interface Case {
  readonly id: string;
  /** Each is a time and a value. */
  readonly rows: readonly (readonly string[])[];
  readonly past: readonly number[];
  readonly next: readonly number[];
}

type Edge = "value" | "low" | "high";
export type Outcome = Case & Readonly<Record<Edge, readonly number[]>> & { readonly size: number };

export function readCases(data: string, name: "m4" | "vms"): Case[] {
  const [past, next] = ["past", "next"].map((part) => {
    const text = gunzipSync(readFileSync(join(data, "futures", `${name}_${part}.csv.gz`))).toString();
    const rows = text
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split(","));
    return group(rows, ([id]) => id);
  });
  const valuesOf = (rows: string[][] = []): number[] => rows.map((cells) => Number(cells[2]));
  return [...past].map(([id, rows]) => ({ id, rows, past: valuesOf(rows), next: valuesOf(next.get(id)) }));
}

export function writeCases(path: string, cases: readonly Case[], metric: string): void {
  writeFileSync(path, `series,time,${metric}\n${cases.flatMap(({ rows }) => rows.map(String)).join("\n")}\n`);
}

/** With no setting but the horizon. */
export function forecastCases(cases: readonly Case[], metric: string): Promise<Outcome[]> {
  return withTemporaryFolder(async (store) => {
    const input = join(store, "past.csv");
    writeCases(input, cases, metric);
    await forecast(input, { store, horizon: `${cases[0].next.length}h` });
    const sql = `SELECT series_id, value, low, high, suggested_size FROM latest_forecasts JOIN latest_capacity USING (series_id) ORDER BY "time"`;
    const byId = group(await query(sql, { store }), (row) => row.series_id);
    return cases.map((one) => {
      const [value, low, high, [size]] = ["value", "low", "high", "suggested_size"].map((name) =>
        (byId.get(one.id) ?? []).map((row) => Number(row[name])),
      );
      if (value.length !== one.next.length) throw new Error(`${one.id} has ${value.length} forecasts`);
      return { ...one, value, low, high, size };
    });
  });
}

const overHours = (all: readonly Outcome[], measure: (one: Outcome, actual: number, hour: number) => number): number =>
  Number(mean(all, (one) => mean(one.next, (actual, hour) => measure(one, actual, hour))));

/** sMAPE, MASE and MSIS are as the M4 competition defines them. The pinball loss is that of `high`, at 0.975. */
export function scoresOf(all: readonly Outcome[]) {
  const scales = new Map(
    all.map((one) => [one, Number(mean(one.past.slice(24), (y, i) => Math.abs(y - one.past[i])))]),
  );
  const scaleOf = (one: Outcome): number => Number(scales.get(one));
  return {
    smape: overHours(all, ({ value }, y, i) => (200 * Math.abs(y - value[i])) / (y + value[i])),
    mase: overHours(all, (one, y, i) => Math.abs(y - one.value[i]) / scaleOf(one)),
    msis: overHours(all, (one, y, i) => {
      const [low, high] = [one.low[i], one.high[i]];
      return (high - low + 40 * Math.max(0, low - y, y - high)) / scaleOf(one);
    }),
    covered: overHours(all, ({ low, high }, y, i) => Number(y >= low[i] && y <= high[i])),
    error: overHours(all, ({ value }, y, i) => Math.abs(y - value[i])),
    pinball: overHours(all, ({ high }, y, i) => Math.max(0.975 * (y - high[i]), 0.025 * (high[i] - y))),
  };
}

export const SIZE_RULES: Readonly<Record<string, (one: Outcome) => number>> = {
  seriesflock: ({ size }) => size,
  "the past's 95th percentile": ({ past }) => quantile(past, 0.95),
  "the past's maximum plus 15%": ({ past }) => 1.15 * Math.max(...past),
};

/** The share of the CPU that a rule frees, and the hours of the next week that exceed its sizes. */
export function sizingOf(all: readonly Outcome[], sizeOf: (one: Outcome) => number): { freed: number; hours: number } {
  const sizes = all.map(sizeOf);
  return {
    freed: Number(mean(sizes, (size) => Math.max(0, 100 - size) / 100)),
    hours: all.flatMap(({ next }, i) => next.filter((y) => y > sizes[i])).length,
  };
}

/** Every fourth VM in turn is cut to its last three days, and forecast among the whole ones and among only cut ones. */
export async function youngOutcomes(vms: readonly Case[]): Promise<Record<"borrowing" | "alone", Outcome[]>> {
  const cut = (one: Case): Case => ({ ...one, rows: one.rows.slice(-72) });
  const borrowing: Outcome[] = [];
  for (let turn = 0; turn < 4; turn++) {
    const outcomes = await forecastCases(
      vms.map((one, i) => (i % 4 === turn ? cut(one) : one)),
      "cpu_pct",
    );
    for (let i = turn; i < vms.length; i += 4) borrowing[i] = outcomes[i];
  }
  return { borrowing, alone: await forecastCases(vms.map(cut), "cpu_pct") };
}
