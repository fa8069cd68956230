import { writeFile } from "node:fs/promises";
import { build, type Metafile, type Plugin } from "esbuild";
import { externalPackages, REQUIRE_BANNER } from "./inlined.ts";

const COMMON = { bundle: true, platform: "node", target: "node20", logLevel: "warning" } as const;
const SCRIPT = { ...COMMON, format: "cjs" as const, mainFields: ["module", "main"], metafile: true as const };

/** Builds the script that `cli/bundle.ts` loads, and the two small modules that start it. Returns what went into them. */
export async function bundleCommandLine(): Promise<Metafile["inputs"]> {
  await build({
    ...COMMON,
    entryPoints: ["cli/main.ts", "cli/worker.ts"],
    outdir: "dist/cli",
    // They are ES modules that require Node's own, since importing one of those loads all that it could ever need.
    format: "cjs",
    define: { "import.meta.url": "moduleUrl" },
    banner: { js: `${REQUIRE_BANNER.js} const moduleUrl = import.meta.url;` },
  });
  const sdkPackages = new Set<string>();
  const { outputFiles, metafile } = await build({
    ...SCRIPT,
    entryPoints: ["cli/entries.ts"],
    external: [...externalPackages(), "./aws-sdk.cjs"],
    plugins: [setSdkApart(sdkPackages), WITHOUT_SUBPROCESSES],
    define: { "import.meta.url": "bundleUrl" },
    banner: { js: '(function (module, require, importModule, bundleUrl) { "use strict";' },
    footer: { js: "})" },
    minifyWhitespace: true,
    lineLimit: 120,
    write: false,
  });
  // A script that comes from a code cache cannot import by itself.
  const text = outputFiles[0].text.replace(/(?<![\w.$])import\((?=\s*["'])/g, "importModule(");
  await writeFile("dist/cli/bundle.cjs", text.replace(/[\x80-\uffff]/g, escaped));

  const loaders = [...sdkPackages].sort().map((name) => `exports["${name}"] = () => require("${name}");`);
  const sdk = await build({
    ...SCRIPT,
    stdin: { contents: loaders.join("\n"), resolveDir: "." },
    outfile: "dist/cli/aws-sdk.cjs",
    minifyWhitespace: true,
    lineLimit: 120,
  });
  return { ...metafile.inputs, ...sdk.metafile.inputs };
}

/** Commander loads `child_process`, and with it all of Node's networking, for a kind of subcommand that we have none of. */
const WITHOUT_SUBPROCESSES: Plugin = {
  name: "no-subprocesses",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /node_modules[\\/]commander/.test(importer) ? { path, namespace: "unused" } : undefined,
    );
    onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "" }));
  },
};

/** The AWS SDK is twice the size of all else, so it gets a file that only the cloud's commands load. */
function setSdkApart(found: Set<string>): Plugin {
  return {
    name: "aws-sdk",
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^@aws-sdk\// }, ({ path }) => ({ path, namespace: "aws-sdk" }));
      onLoad({ filter: /./, namespace: "aws-sdk" }, ({ path }) => {
        found.add(path);
        return { contents: `module.exports = require("./aws-sdk.cjs")["${path}"]();` };
      });
    },
  };
}

/** The script is read as one byte a character. esbuild escapes all but the characters in patterns. */
function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
