import { setFlagsFromString } from "node:v8";

const FLAGS = [
  "--interrupt-budget=500000",
  "--max-inlined-bytecode-size=100",
  "--max-inlined-bytecode-size-cumulative=200",
  "--no-parallel-scavenge",
  "--no-flush-bytecode",
];

/**
 * Node 20 has no quick optimising compiler, and spends a fifth of a run's processor time optimising lukewarm code.
 * Later versions have one, and lack some of these flags. They hold for the whole process, so the library sets none.
 */
export function tuneV8(): void {
  if (!process.versions.node.startsWith("20.")) return;
  for (const flag of FLAGS) setFlagsFromString(flag);
}
