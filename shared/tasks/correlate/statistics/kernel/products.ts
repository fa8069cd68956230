import { Kernel } from "../../../../math/wasm.ts";
import binary from "./products.wasm.ts";

export const PRODUCTS = new Kernel<{
  slide(rows: number, count: number, rowBytes: number, shifts: number, panel: number, pairs: number, out: number): void;
}>(binary);
