import { createRequire } from "node:module";
import { setFlagsFromString } from "node:v8";

const FLAGS = [
  "--interrupt-budget=500000",
  "--max-inlined-bytecode-size=100",
  "--max-inlined-bytecode-size-cumulative=200",
  "--no-parallel-scavenge",
  "--no-flush-bytecode",
  // A shard's objects outlive a collection or two, so V8 would make all later ones in the old generation, where they stay.
  "--no-allocation-site-pretenuring",
];

/**
 * Node 20 has no quick optimising compiler, and spends a fifth of a run's processor time optimising lukewarm code.
 * Later versions have one, and lack some of these flags. They hold for the whole process, so the library sets none.
 *
 * With other flags than its own, Node has to compile its modules from source. So the `needed` ones are loaded first.
 */
export function tuneV8(needed: readonly string[]): void {
  if (!process.versions.node.startsWith("20.")) return;
  for (const name of needed) createRequire(import.meta.url)(name);
  for (const flag of FLAGS) setFlagsFromString(flag);
}
