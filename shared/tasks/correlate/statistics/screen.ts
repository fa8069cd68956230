// Finds each series' likely partners among all the others, by products of 16-bit copies. Whole numbers add up to the
// same in any order, so the way that series are divided into blocks changes nothing.

import { kernel as PRODUCTS } from "./kernel/products.wasm.ts";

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

export interface Candidate {
  readonly id: string;
  /** Where it was met. */
  readonly block: number;
  readonly row: number;
  readonly product: number;
}

export interface ScreenOptions {
  readonly top: number;
  readonly maxLag?: number;
  /** Weaker correlations are of no interest. */
  readonly floor?: number;
}

/** Keeps, for each series of one block, the `top` strongest of all the series that it meets. */
export class Screen {
  /** For each row, strongest first. */
  readonly candidates: readonly Candidate[][];
  readonly #ids: readonly string[];
  readonly #top: number;
  /** For each row, the product that a newcomer must reach. */
  readonly #bars: Int32Array;
  readonly #multiply: (block: Block, first: number) => Int32Array;

  constructor(own: Block, { top, maxLag = 0, floor = 0 }: ScreenOptions) {
    this.candidates = own.ids.map(() => []);
    this.#ids = own.ids;
    this.#top = top;
    this.#bars = new Int32Array(own.ids.length).fill(floor * UNIT * UNIT);
    this.#multiply = multiplier(own, maxLag);
  }

  meet(other: Block, block: number): void {
    const bars = this.#bars;
    for (let first = 0; first < other.ids.length; first += PANEL_ROWS) {
      const products = this.#multiply(other, first);
      const width = Math.min(PANEL_ROWS, other.ids.length - first);
      for (let own = 0; own < bars.length; own++) {
        for (let i = 0; i < width; i++) {
          const product = products[own * PANEL_ROWS + i];
          if (product >= bars[own]) this.#offer(own, { id: other.ids[first + i], block, row: first + i, product });
        }
      }
    }
  }

  #offer(own: number, next: Candidate): void {
    if (next.id === this.#ids[own]) return;
    const kept = this.candidates[own];
    const better = kept.findLastIndex(
      ({ product, id }) => product > next.product || (product === next.product && id < next.id),
    );
    kept.splice(better + 1, 0, next);
    if (kept.length > this.#top) kept.pop();
    if (kept.length === this.#top) this.#bars[own] = kept[this.#top - 1].product;
  }
}

/** Gives, for each own row and each of 8 rows of another block, the greatest size of their product at any lag. */
function multiplier({ ids, pairs, data }: Block, maxLag: number): (other: Block, first: number) => Int32Array {
  const count = Math.ceil(ids.length / TILE_ROWS) * TILE_ROWS;
  const margin = Math.ceil(maxLag / 2);
  const stride = margin + pairs;
  const { call, arrays } = PRODUCTS.instantiate({
    rows: [Int32Array, count * stride + margin],
    panel: [Int32Array, PANEL_ROWS * pairs],
    out: [Int32Array, PANEL_ROWS * count],
  });
  const { rows, panel, out } = arrays;
  // Zeros lie between the rows, for them to slide into.
  for (let row = 0; row < ids.length; row++)
    rows.set(data.subarray(row * pairs, (row + 1) * pairs), row * stride + margin);
  const start = rows.byteOffset + 4 * margin - 2 * maxLag;

  return (other, first) => {
    for (let i = 0; i < Math.min(PANEL_ROWS, other.ids.length - first); i++) {
      for (let pair = 0; pair < pairs; pair++) panel[pair * PANEL_ROWS + i] = other.data[(first + i) * pairs + pair];
    }
    call.slide(start, count, 4 * stride, 2 * maxLag + 1, panel.byteOffset, pairs, out.fill(0).byteOffset);
    return out;
  };
}
