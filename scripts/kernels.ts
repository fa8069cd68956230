import { existsSync, readFileSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { basename, dirname } from "node:path";
import { glob } from "tinyglobby";

/** Compiles each `x.as.ts` to `x.wasm.ts`. The binary travels as a module so that any bundler carries it along. */
export async function compileKernels(): Promise<void> {
  for (const source of await glob("shared/**/*.as.ts")) {
    const target = source.replace(/\.as\.ts$/, ".wasm.ts");
    // A kernel may import its neighbours, which then need no binary of their own.
    const neighbours = await glob(`${dirname(source)}/*.as.ts`);
    if (neighbours.some((path) => readFileSync(path, "utf8").includes(`"./${basename(source, ".ts")}"`))) continue;
    const changedAt = Math.max(...neighbours.map((path) => statSync(path).mtimeMs));
    if (existsSync(target) && statSync(target).mtimeMs > changedAt) continue;
    await writeFile(target, `export default "${Buffer.from(await compile(source)).toString("base64")}";\n`);
  }
}

async function compile(source: string): Promise<Uint8Array> {
  const { main } = await import("assemblyscript/asc");
  const flags = ["-O3", "--noAssert", "--enable", "simd", "--runtime", "stub", "--importMemory", "--use", "abort="];
  flags.push("--uncheckedBehavior", "always");
  let binary: Uint8Array | undefined;
  const { error, stderr } = await main([source, "--outFile", "kernel.wasm", ...flags], {
    writeFile: (_name, contents) => {
      if (typeof contents !== "string") binary = contents;
    },
  });
  if (error || !binary) throw new Error(`${source} does not compile:\n${stderr.toString()}`);
  return binary;
}
