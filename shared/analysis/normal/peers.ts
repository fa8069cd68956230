// What a series' peers did at each moment. It stands in for the rhythm of a short past, and shows who strayed.

import { knownAt, select } from "../../math/selection.ts";
import type { Points } from "../../series/chunk.ts";
import type { Scratch } from "../scratch.ts";
import type { PeerCurve } from "./kernel/model.wasm.ts";
import { PEERS } from "./parameters.ts";

/** Evenly spaced times. */
export interface TimeGrid {
  readonly origin: number;
  readonly step: number;
  readonly length: number;
}

export type { PeerCurve };

const cellOf = ({ origin, step }: TimeGrid, time: number): number => Math.round((time - origin) / step);

/** Less its median, over its mean distance from that. NaN where it has no point. */
function standardized({ times, values }: Points, grid: TimeGrid, scratch: Scratch): Float64Array {
  const cells = new Float64Array(grid.length).fill(Number.NaN);
  const median = scratch.median(values, 0, values.length, 255);
  let distances = 0;
  for (let i = 0; i < values.length; i++) distances += Math.abs(values[i] - median);
  const scale = distances / values.length || 1;
  for (let i = 0; i < times.length; i++) {
    const cell = cellOf(grid, times[i]);
    if (cell >= 0 && cell < grid.length) cells[cell] = (values[i] - median) / scale;
  }
  return cells;
}

export function peerCurveOf(members: readonly Points[], grid: TimeGrid, scratch: Scratch): PeerCurve {
  const rows = members.map((member) => standardized(member, grid, scratch));
  const [median, spread] = [new Float64Array(grid.length), new Float64Array(grid.length)];
  const column = new Float64Array(rows.length);
  for (let cell = 0; cell < grid.length; cell++) {
    const count = knownAt(rows, cell, column);
    if (count < 3) {
      median[cell] = median[cell - 1] ?? 0;
      continue;
    }
    median[cell] = select(column, count, count >> 1);
    const quarter = count >> 2;
    spread[cell] = select(column, count, count - 1 - quarter) - select(column, count, quarter);
  }
  const usual = PEERS.disagreement * scratch.median(spread);
  return { median, disagreement: spread.map((value) => (usual > 0 ? Math.max(1, value / usual) : 1)) };
}

/** As a stand-in for a rhythm. A fall far below the curve's own floor is no rhythm, however many share it. */
export function withoutCollapses({ median, disagreement }: PeerCurve, scratch: Scratch): PeerCurve {
  const [floor, top] = [0.2, 0.95].map((share) => scratch.quantile(median, 0, median.length, share, 255));
  return { median: median.map((value) => Math.max(value, floor - PEERS.belowFloor * (top - floor))), disagreement };
}

/** The curve at a series' times, if the grid covers them. */
export function curveAt(times: Float64Array, curve: PeerCurve, grid: TimeGrid): PeerCurve | undefined {
  if (cellOf(grid, times[0]) < 0 || cellOf(grid, times[times.length - 1]) >= grid.length) return undefined;
  const [median, disagreement] = [curve.median, curve.disagreement].map((all) =>
    times.map((time) => all[cellOf(grid, time)]),
  );
  return { median, disagreement };
}
