import { Kernel } from "../../../../math/wasm.ts";
import binary from "./pair.wasm.ts";

export const PAIR = new Kernel<{
  moments(a: number, b: number, count: number, out: number): void;
  unfold(values: number, count: number, zeroed: number, changes: number): void;
  lagged(x: number, y: number, count: number, lags: number, out: number): void;
  cholesky(matrix: number, size: number, least: number): void;
  sortSteps(values: number, count: number, order: number, spare: number, counts: number): void;
}>(binary);

/** Where an element lies in the kernel's memory. */
export function addressOf(array: Float64Array, index = 0): number {
  return array.byteOffset + index * Float64Array.BYTES_PER_ELEMENT;
}
