// What repeats in a series. `kernel/rhythm.as.ts` has the method.

import type { Address, Heap } from "../kernel/heap.ts";
import type { Scratch } from "../scratch.ts";
import type { Cycle, Table } from "./clock.ts";
import { MODEL } from "./kernel/model.ts";
import { RHYTHM } from "./parameters.ts";
import { blockSize } from "./trend.ts";

export interface Rhythm {
  readonly cycle: Cycle;
  /** Whether the series is its level times the profile, and not their sum. */
  readonly multiplies: boolean;
  /** A value for each slot of each turn: for days, from Monday's first hour to Sunday's last. */
  readonly profile: Float64Array;
  /** For each of those, how many cycles it rests on. */
  readonly seen: Float64Array;
  /** The share of the variation around the level that it explains in held-out cycles, from 0 to 1. */
  readonly strength: number;
}

export function putTable(
  heap: Heap<"newTable">,
  { length, slots, turns, turnOfRow, cells, places, unmatched }: Table,
): Address {
  return heap.call.newTable(
    slots,
    turns,
    heap.putIntegers(turnOfRow),
    heap.putIntegers(cells),
    heap.putDoubles(places),
    heap.putIntegers(unmatched),
    blockSize(turnOfRow.length * slots, length / slots),
  );
}

export function readRhythm(heap: Heap, address: Address, { length, slots, turns }: Cycle, scratch: Scratch): Rhythm {
  const record = heap.view(address);
  return {
    cycle: { length, slots, turns },
    multiplies: record[0] === 1,
    profile: heap.copy(record[1], scratch),
    seen: heap.copy(record[2], scratch),
    strength: record[3],
  };
}

/** Undefined if no profile predicts held-out cycles better than the level alone. */
export function fitRhythm(
  values: Float64Array,
  table: Table,
  isPositive: boolean,
  scratch: Scratch,
): Rhythm | undefined {
  return MODEL.use((heap) => {
    const address = heap.call.rhythm(heap.putDoubles(values), putTable(heap, table), isPositive);
    return address ? readRhythm(heap, address, table, scratch) : undefined;
  });
}

/** The profile at a place between two slots. */
export function profileAt(profile: Float64Array, place: number): number {
  const slot = place | 0;
  return profile[slot] + (place - slot) * (profile[slot + 1 === profile.length ? 0 : slot + 1] - profile[slot]);
}

/** A value without its rhythm; NaN in a dormant slot. */
export function withoutRhythm(value: number, rhythm: number, multiplies: boolean): number {
  if (!multiplies) return value - rhythm;
  return rhythm > RHYTHM.dormant ? value / rhythm : Number.NaN;
}
