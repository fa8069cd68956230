// What detection does to every series. Each function returns a table of numbers, or null if it found nothing.

export { allocate, clear } from "../../kernel/arrays.as";
export { findNoisier } from "./noise.as";
export { findPeaks } from "./peaks.as";
export { findStretches } from "./walk.as";
