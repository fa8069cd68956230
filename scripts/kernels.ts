import { existsSync, readFileSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { posix } from "node:path";
import { glob } from "tinyglobby";

/** Compiles each `x.as.ts` that no other imports to `x.wasm.ts`. The binary travels as a module so that any bundler carries it along. */
export async function compileKernels(): Promise<void> {
  const sources = await glob("shared/**/*.as.ts");
  const imported = new Set(sources.flatMap(importsOf));
  for (const source of sources.filter((path) => !imported.has(path))) {
    const target = source.replace(/\.as\.ts$/, ".wasm.ts");
    const changedAt = Math.max(...[source, ...importsOf(source)].map((path) => statSync(path).mtimeMs));
    if (existsSync(target) && statSync(target).mtimeMs > changedAt) continue;
    await writeFile(target, `export default "${Buffer.from(await compile(source)).toString("base64")}";\n`);
  }
}

/** With those that they import in turn. */
function importsOf(source: string): string[] {
  const names = [...readFileSync(source, "utf8").matchAll(/from "(.+\.as)"/g)].map(([, name]) => `${name}.ts`);
  return names.map((name) => posix.join(posix.dirname(source), name)).flatMap((path) => [path, ...importsOf(path)]);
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
