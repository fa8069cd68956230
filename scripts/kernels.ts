import { existsSync, readFileSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { posix } from "node:path";
import { pathToFileURL } from "node:url";
import type { Program } from "assemblyscript";
import type { Transform } from "assemblyscript/asc";
import { glob } from "tinyglobby";

/**
 * Compiles each `x.wasm.ts` that is imported, from its `x.as.ts`, with bindings that are typed by the source's exports.
 * The binary travels as a module so that any bundler carries it along.
 */
export async function compileKernels(): Promise<void> {
  const users = await glob("shared/**/*.ts", { ignore: "**/*.wasm.ts" });
  for (const target of new Set(users.flatMap((path) => importsOf(path, ".wasm.ts")))) {
    const source = target.replace(/\.wasm\.ts$/, ".as.ts");
    const inputs = ["scripts/kernels.ts", "scripts/kernel-bindings.ts", ...withItsImports(source)];
    const changedAt = Math.max(...inputs.map((path) => statSync(path).mtimeMs));
    if (existsSync(target) && statSync(target).mtimeMs > changedAt) continue;
    const { bindingsOf } = await import("./kernel-bindings.ts");
    await writeFile(target, bindingsOf(source, ...(await compile(source))));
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

async function compile(source: string): Promise<[program: Program, base64: string]> {
  const { main } = await import("assemblyscript/asc");
  const flags = ["-O3", "--noAssert", "--enable", "simd", "--runtime", "stub", "--importMemory", "--use", "abort="];
  flags.push("--uncheckedBehavior", "always");
  let binary: Uint8Array | undefined;
  let program: Program | undefined;
  const keepProgram = {
    afterInitialize(initialized: Program): void {
      program = initialized;
    },
  };
  const { error, stderr } = await main([source, "--outFile", "kernel.wasm", ...flags], {
    transforms: [keepProgram as Transform],
    readFile: async (path) => {
      if (!existsSync(path)) return null;
      return path.endsWith("/parameters.ts") ? declarationsOf(path) : readFileSync(path, "utf8");
    },
    writeFile: (_name, contents) => {
      if (typeof contents !== "string") binary = contents;
    },
  });
  if (error || !binary || !program) throw new Error(`${source} does not compile:\n${stderr.toString()}`);
  return [program, Buffer.from(binary).toString("base64")];
}

/** What a kernel sees when it imports a `parameters.ts`: each number of a group is an `f64` that the caller supplies. */
async function declarationsOf(path: string): Promise<string> {
  const parameters: Record<string, object> = await import(pathToFileURL(path).href);
  const groups = Object.entries(parameters).map(([group, values]) => {
    const names = Object.entries(values).flatMap(([name, value]) => (typeof value === "number" ? name : []));
    return `export declare namespace ${group} { ${names.map((name) => `const ${name}: f64;`).join(" ")} }`;
  });
  return groups.join("\n");
}
