import { HeapKernel } from "../../kernel/heap.ts";
import * as parameters from "../parameters.ts";
import binary from "./scans.wasm.ts";

export const SCANS = new HeapKernel<"findPeaks" | "findStretches" | "findNoisier">(binary, parameters);
