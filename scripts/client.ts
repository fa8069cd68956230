import { writeFile } from "node:fs/promises";
import { build, type Metafile } from "esbuild";

/** Bundles the script of the reports. It travels as a module so that any bundler carries it along. Returns what went into it. */
export async function bundleClient(): Promise<Metafile["inputs"]> {
  const { outputFiles, metafile } = await build({
    entryPoints: ["shared/report/client/main.ts"],
    banner: { js: "/* Has parts of d3-array and d3-time, copyright Mike Bostock, under the ISC licence. */" },
    bundle: true,
    minify: true,
    target: "es2022",
    metafile: true,
    write: false,
    logLevel: "warning",
  });
  await writeFile("shared/report/client/built.js", `export const CLIENT = ${JSON.stringify(outputFiles[0].text)};\n`);
  return metafile.inputs;
}
