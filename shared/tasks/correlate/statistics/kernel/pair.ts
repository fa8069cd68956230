export { kernel as PAIR } from "./pair.wasm.ts";

/** Where an element lies in the kernel's memory. */
export function addressOf(array: Float64Array, index = 0): number {
  return array.byteOffset + index * Float64Array.BYTES_PER_ELEMENT;
}
