import { execFileSync } from "node:child_process";
import { chmod, rm } from "node:fs/promises";
import { build } from "esbuild";
import { bundleCommandLine } from "./bundle.ts";
import { bundleClient } from "./client.ts";
import { bundleFunctions } from "./functions.ts";
import { externalPackages, REQUIRE_BANNER, writeNotices } from "./inlined.ts";
import { compileKernels } from "./kernels.ts";

const [client] = await Promise.all([bundleClient(), compileKernels()]);
await rm("dist", { recursive: true, force: true });
const main = build({
  entryPoints: ["cli/library.ts", "infra/index.ts", "infra/app.ts"],
  outdir: "dist",
  outbase: ".",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  external: externalPackages(),
  mainFields: ["module", "main"],
  metafile: true,
  format: "esm",
  banner: REQUIRE_BANNER,
  platform: "node",
  target: "node20",
  logLevel: "warning",
});
const [{ metafile }, commandLine] = await Promise.all([main, bundleCommandLine(), bundleFunctions()]);
await writeNotices("dist/NOTICES.txt", { ...metafile.inputs, ...commandLine, ...client });
await chmod("dist/cli/main.js", 0o755);

if (process.argv.includes("--types")) {
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], {
    stdio: "inherit",
  });
}
