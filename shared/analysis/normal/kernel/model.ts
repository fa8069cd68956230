import { HeapKernel } from "../../kernel/heap.ts";
import * as parameters from "../parameters.ts";
import binary from "./model.wasm.ts";

/** `model.as.ts` has their parameters. */
type Name =
  "newTable" | "newCalendar" | "effectsOf" | "trend" | "rhythm" | "fit" | "surprises" | "findStep" | "errorByPeers";

export const MODEL = new HeapKernel<Name>(binary, parameters);
