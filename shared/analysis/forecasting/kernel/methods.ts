import { Kernel, type Pointer } from "../../../math/wasm.ts";
import binary from "./methods.wasm.ts";

/** The rows that `forecastFrom` writes. */
export const METHOD_COUNT = 17;

export const METHODS = new Kernel<{
  setSeries(values: Pointer, season: number, longSeason: number, isPositive: boolean, room: Pointer): void;
  setFading(ofValue: number, ofSeason: number, ofDrift: number): void;
  forecastFrom(origin: number, length: number, rows: Pointer): void;
  errorOf(row: number, origin: number, length: number): number;
  blend(row: number, share: number, length: number, mean: Pointer): void;
}>(binary);
