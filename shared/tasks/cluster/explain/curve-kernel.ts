import { type Instance, Kernel } from "../../../math/wasm.ts";
import binary from "./kernel/curves.wasm.ts";

interface Functions {
  meanOf(curve: number, length: number): number;
  standardize(curve: number, length: number, mean: number, least: number): void;
  departures(curve: number, centre: number, length: number, segments: number, out: number): void;
  average(values: number, count: number, parts: number, limit: number, out: number): void;
}

const kernel = new Kernel<Functions>(binary);

const layoutFor = (length: number) =>
  ({
    results: [Float64Array, 3],
    curve: [Float32Array, length],
    other: [Float32Array, length],
    values: [Float64Array, length],
  }) as const;

export type CurveKernel = Instance<Functions, ReturnType<typeof layoutFor>>;

let latest: CurveKernel | undefined;

/** The kernel, with arrays of at least this length. They hold whatever the last caller left there. */
export function curveKernel(length: number): CurveKernel {
  if (!latest || latest.arrays.curve.length < length)
    latest = kernel.instantiate(layoutFor(Math.max(4096, 2 * length)));
  return latest;
}
