import { existsSync, readFileSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { posix } from "node:path";
import { glob } from "tinyglobby";

/** Compiles each `x.wasm.ts` that is imported, from its `x.as.ts`. The binary travels as a module so that any bundler carries it along. */
export async function compileKernels(): Promise<void> {
  const users = await glob("shared/**/*.ts", { ignore: "**/*.wasm.ts" });
  for (const target of new Set(users.flatMap((path) => importsOf(path, ".wasm.ts")))) {
    const source = target.replace(/\.wasm\.ts$/, ".as.ts");
    const changedAt = Math.max(...withItsImports(source).map((path) => statSync(path).mtimeMs));
    if (existsSync(target) && statSync(target).mtimeMs > changedAt) continue;
    await writeFile(target, `export default "${Buffer.from(await compile(source)).toString("base64")}";\n`);
  }
}

/** The paths of what a file imports by names with this ending. */
function importsOf(path: string, ending: string): string[] {
  const names = [...readFileSync(path, "utf8").matchAll(/from "(\..+)"/g)].map(([, name]) => name);
  return names.filter((name) => name.endsWith(ending)).map((name) => posix.join(posix.dirname(path), name));
}

const withItsImports = (source: string): string[] => [
  source,
  ...importsOf(source, ".as").flatMap((path) => withItsImports(`${path}.ts`)),
];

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
