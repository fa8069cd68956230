import { execFileSync } from "node:child_process";
import { chmod, rm } from "node:fs/promises";
import { build } from "esbuild";
import { externalPackages, writeNotices } from "./inlined.ts";
import { compileKernels } from "./kernels.ts";

await compileKernels();
await rm("dist", { recursive: true, force: true });
await build({
  entryPoints: ["cli/main.ts", "cli/library.ts", "cli/worker.ts"],
  outdir: "dist",
  outbase: ".",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  external: externalPackages(),
  format: "esm",
  // Inlined CommonJS code asks for Node's own modules by require.
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
  platform: "node",
  target: "node20",
  logLevel: "warning",
});
await writeNotices();
await chmod("dist/cli/main.js", 0o755);

if (process.argv.includes("--types")) {
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], {
    stdio: "inherit",
  });
}
