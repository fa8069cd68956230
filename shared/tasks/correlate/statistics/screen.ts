// Finds each series' likely partners among all the others, by products of 16-bit copies. Whole numbers add up to the
// same in any order, so the way that series are divided into blocks changes nothing.

import { kernel } from "./kernel/products.wasm.ts";

/** A copy has this length, so that no product overflows and a correlation is good to about 0.00002. */
const UNIT = 32_767;
/** The kernel's tile. */
const [TILE_ROWS, PANEL_ROWS] = [4, 8];

/** Series end to end, with two steps in each number. */
export interface Block {
  readonly ids: readonly string[];
  readonly pairs: number;
  readonly data: Int32Array;
}

/** From series as `toUnit` leaves them. Gaps become zeros. */
export function toBlock(ids: readonly string[], length: number, unitOf: (row: number) => Float64Array): Block {
  const pairs = Math.ceil(length / 2);
  const steps = new Int16Array(ids.length * 2 * pairs);
  for (let row = 0; row < ids.length; row++) {
    const unit = unitOf(row);
    for (let i = 0; i < length; i++) steps[row * 2 * pairs + i] = Math.floor(UNIT * unit[i] + 0.5);
  }
  return { ids, pairs, data: new Int32Array(steps.buffer) };
}

export interface Screen {
  /** For each row, strongest first. */
  readonly candidates: readonly { readonly id: string; readonly product: number }[][];
  meet(other: Block): void;
}

/**
 * Keeps, for each series of one block, the `top` strongest of all the series that it meets, each at its best lag. A
 * correlation below `floor` is of no interest.
 */
export function screenOf({ ids, pairs, data }: Block, top: number, maxLag = 0, floor = 0): Screen {
  const count = Math.ceil(ids.length / TILE_ROWS) * TILE_ROWS;
  const margin = Math.ceil(maxLag / 2);
  const stride = margin + pairs;
  const { call, arrays } = kernel.instantiate({
    rows: [Int32Array, count * stride + margin],
    panel: [Int32Array, PANEL_ROWS * pairs],
    out: [Int32Array, PANEL_ROWS * count],
  });
  const { rows, panel, out } = arrays;
  // Zeros lie between the rows, for them to slide into.
  for (let row = 0; row < ids.length; row++)
    rows.set(data.subarray(row * pairs, (row + 1) * pairs), row * stride + margin);
  const start = rows.byteOffset + 4 * margin - 2 * maxLag;
  const candidates: Screen["candidates"] = ids.map(() => []);
  /** For each row, the product that a newcomer must reach. */
  const bars = new Int32Array(ids.length).fill(floor * UNIT * UNIT);

  function offer(own: number, id: string, product: number): void {
    if (id === ids[own]) return;
    const kept = candidates[own];
    const better = kept.findLastIndex((one) => one.product > product || (one.product === product && one.id < id));
    kept.splice(better + 1, 0, { id, product });
    if (kept.length > top) kept.pop();
    if (kept.length === top) bars[own] = kept[top - 1].product;
  }

  function meet(other: Block): void {
    for (let first = 0; first < other.ids.length; first += PANEL_ROWS) {
      const width = Math.min(PANEL_ROWS, other.ids.length - first);
      for (let i = 0; i < width; i++) {
        for (let pair = 0; pair < pairs; pair++) panel[pair * PANEL_ROWS + i] = other.data[(first + i) * pairs + pair];
      }
      call.slide(start, count, 4 * stride, 2 * maxLag + 1, panel.byteOffset, pairs, out.fill(0).byteOffset);
      for (let own = 0; own < bars.length; own++) {
        for (let i = 0; i < width; i++) {
          const product = out[own * PANEL_ROWS + i];
          if (product >= bars[own]) offer(own, other.ids[first + i], product);
        }
      }
    }
  }
  return { candidates, meet };
}
