import { build } from "esbuild";
import { REQUIRE_BANNER, writeNotices } from "./inlined.ts";

/** Bundles each handler with all it needs, so that a deployment needs neither a bundler nor Docker. */
export async function bundleFunctions(): Promise<void> {
  const { metafile } = await build({
    entryPoints: { "worker/index": "functions/worker.ts", "starter/index": "functions/starter.ts" },
    outdir: "dist/functions",
    outExtension: { ".js": ".mjs" },
    bundle: true,
    alias: { "@duckdb/node-bindings": "./functions/duckdb.cjs" },
    // The sketch library asks for it only to write Protocol Buffers, which nothing here does.
    external: ["protobufjs"],
    // The SDK's ES modules let the bundle leave out the commands that nobody sends.
    mainFields: ["module", "main"],
    format: "esm",
    banner: REQUIRE_BANNER,
    platform: "node",
    target: "node20",
    // Names stay, for the stack traces in the logs.
    minifySyntax: true,
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: "none",
    metafile: true,
    logLevel: "warning",
  });
  await writeNotices("dist/functions/NOTICES.txt", metafile.inputs);
}
