// What detection does to every series.

export { allocate, clear } from "../../kernel/arrays.as";
export { findNoisier } from "./noise.as";
export { findPeaks } from "./peaks.as";
export { findStretches } from "./walk.as";
