import { existsSync, readFileSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { posix } from "node:path";
import type { DeclaredElement, FunctionPrototype, Global, Program, TypeNode } from "assemblyscript";
import type { Transform } from "assemblyscript/asc";
import { glob } from "tinyglobby";

/**
 * Compiles each `x.wasm.ts` that is imported, from its `x.as.ts`. It exports the binary, and a `kernel` that is typed by
 * the source's exports. The binary travels as a module so that any bundler carries it along.
 */
export async function compileKernels(): Promise<void> {
  const users = await glob("shared/**/*.ts", { ignore: "**/*.wasm.ts" });
  for (const target of new Set(users.flatMap((path) => importsOf(path, ".wasm.ts")))) {
    const source = target.replace(/\.wasm\.ts$/, ".as.ts");
    const inputs = ["scripts/kernels.ts", ...withItsImports(source)];
    const changedAt = Math.max(...inputs.map((path) => statSync(path).mtimeMs));
    if (existsSync(target) && statSync(target).mtimeMs > changedAt) continue;
    const { binary, members } = await compile(source);
    const lines = [
      `import { Kernel, type Pointer } from "./${posix.relative(posix.dirname(target), "shared/math/wasm.ts")}";`,
      `export interface Functions {\n${members.map((member) => `  ${member};\n`).join("")}}`,
      `const binary: string = "${Buffer.from(binary).toString("base64")}";`,
      "export default binary;",
      "export const kernel = new Kernel<Functions>(binary);",
    ];
    await writeFile(target, `${lines.join("\n")}\n`);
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

async function compile(source: string): Promise<{ binary: Uint8Array; members: string[] }> {
  const { main } = await import("assemblyscript/asc");
  const flags = ["-O3", "--noAssert", "--enable", "simd", "--runtime", "stub", "--importMemory", "--use", "abort="];
  flags.push("--uncheckedBehavior", "always");
  let binary: Uint8Array | undefined;
  let members: string[] = [];
  const readExports = {
    afterInitialize({ filesByName }: Program): void {
      const exported = filesByName.get(source.replace(/\.ts$/, ""))?.exports ?? [];
      members = [...exported].map(([name, element]) => declarationOf(name, element));
    },
  };
  const { error, stderr } = await main([source, "--outFile", "kernel.wasm", ...flags], {
    transforms: [readExports as Transform],
    writeFile: (_name, contents) => {
      if (typeof contents !== "string") binary = contents;
    },
  });
  if (error || !binary) throw new Error(`${source} does not compile:\n${stderr.toString()}`);
  return { binary, members };
}

/** An exported function or global, as JavaScript sees it. A `bool` goes in as a boolean, and comes out as 0 or 1. */
function declarationOf(name: string, element: DeclaredElement): string {
  const typeOf = (node: TypeNode | null): string => node?.range.toString().match(/^(Pointer|void)$/)?.[0] ?? "number";
  const { functionTypeNode: signature } = element as Partial<FunctionPrototype>;
  if (!signature) return `readonly ${name}: { value: ${typeOf((element as Global).typeNode)} }`;
  const parameters = signature.parameters.map(
    ({ name: { text }, type }) => `${text}: ${type.range.toString() === "bool" ? "boolean" : typeOf(type)}`,
  );
  return `${name}(${parameters.join(", ")}): ${typeOf(signature.returnType)}`;
}
