import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";
import type { Benchmark } from "./measure.ts";

const all = readdirSync("bench").flatMap((file) => /^(.+)\.bench\.ts$/.exec(file)?.[1] ?? []);
const wanted = process.argv.length > 2 ? process.argv.slice(2) : all;
const unknown = wanted.find((name) => !all.includes(name));
if (unknown) throw new Error(`There is no benchmark ${unknown}. Choose from ${all.join(", ")}.`);

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
for (const name of wanted) {
  const { benchmark }: { benchmark: Benchmark } = await import(`./${name}.bench.ts`);
  await withTemporaryFolder(benchmark);
}
