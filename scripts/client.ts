import { writeFile } from "node:fs/promises";
import { build, type Metafile } from "esbuild";

const FOLDERS = ["shared/report/client", "shared/tasks/cluster/report/client"];

/** Bundles the scripts of the reports. Each travels as a module so that any bundler carries it along. Returns what went into them. */
export async function bundleClient(): Promise<Metafile["inputs"]> {
  const { outputFiles, metafile } = await build({
    entryPoints: FOLDERS.map((folder) => `${folder}/main.ts`),
    outdir: ".",
    outbase: ".",
    banner: { js: "/* Has parts of d3-array and d3-time, copyright Mike Bostock, under the ISC licence. */" },
    bundle: true,
    minify: true,
    target: "es2022",
    metafile: true,
    write: false,
    logLevel: "warning",
  });
  for (const { path, text } of outputFiles)
    await writeFile(path.replace(/main\.js$/, "built.js"), `export const CLIENT = ${JSON.stringify(text)};\n`);
  return metafile.inputs;
}
