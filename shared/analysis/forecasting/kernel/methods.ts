export { kernel as METHODS } from "./methods.wasm.ts";

/** The rows that `forecastFrom` writes. */
export const METHOD_COUNT = 17;
