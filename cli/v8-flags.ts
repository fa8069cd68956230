import { createRequire } from "node:module";
import { setFlagsFromString } from "node:v8";

const FLAGS = [
  "--interrupt-budget=800000",
  "--max-inlined-bytecode-size=100",
  "--max-inlined-bytecode-size-cumulative=200",
  "--no-parallel-scavenge",
  "--no-flush-bytecode",
  // A shard's objects outlive a collection or two, so V8 would make all later ones in the old generation, where they stay.
  "--no-allocation-site-pretenuring",
];

/**
 * The heap of a run is small, and its large arrays count towards V8's limit, so it would be collected in full every half
 * second. `HeapTrimmer` keeps a long run's heap down instead.
 */
const RUN_FLAGS = ["--heap-growing-percent=700"];

/**
 * Node 20 has no quick optimising compiler, and spends a fifth of a run's processor time optimising lukewarm code.
 * Later versions have one, and lack some of these flags. They hold for the whole process, so the library sets none.
 *
 * With other flags than its own, Node has to compile its modules from source. So the `needed` ones are loaded first.
 */
export function tuneV8(command: string, needed: readonly string[]): void {
  if (!process.versions.node.startsWith("20.")) return;
  for (const name of needed) createRequire(import.meta.url)(name);
  for (const flag of [...FLAGS, ...(command === "run" ? RUN_FLAGS : [])]) setFlagsFromString(flag);
}
