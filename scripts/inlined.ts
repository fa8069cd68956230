import { readdir, readFile, writeFile } from "node:fs/promises";
import type { Metafile } from "esbuild";
import manifest from "../package.json" with { type: "json" };

/** Every run loads these. Copied into the build, they load in a fraction of the time that their many files take. */
const INLINED = [
  "zod",
  "commander",
  "fastest-levenshtein",
  "fft.js",
  "hyparquet-writer",
  "hyparquet",
  "d3-array",
  "string-width",
  // An ES module, which the bundle could not require.
  "ml-kmeans",
  "p-map",
  "picomatch",
];

/**
 * The AWS SDK is copied in too, at the lockfile's versions. Its newer releases drop Node 20, and version ranges could not
 * keep them out, since its own packages depend on one another by range.
 */
const isAwsSdk = (name: string): boolean => name.startsWith("@aws-sdk/");

/** Inlined CommonJS code asks for Node's own modules by require. */
export const REQUIRE_BANNER = {
  js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
};

export function externalPackages(): string[] {
  return Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).filter(
    (name) => !INLINED.includes(name) && !isAwsSdk(name),
  );
}

/** Their licences ask to travel with their code. fft.js has its own in its README. */
export async function writeNotices(path: string, inputs: Metafile["inputs"]): Promise<void> {
  const packages = new Set(
    Object.keys(inputs)
      .flatMap((input) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [])
      .sort(),
  );
  const byLicence = new Map<string, string[]>();
  for (const folder of packages) {
    const name = folder.replace(/.*node_modules\//, "");
    const files = await readdir(folder);
    const file = files.find((entry) => /^licen[cs]e/i.test(entry)) ?? (name === "fft.js" ? "README.md" : undefined);
    const text = await readFile(`${folder}/${file ?? "package.json"}`, "utf8");
    const licence = file ? text.replace(/^.*^#+ LICENSE$/ms, "").trim() : `Licence: ${JSON.parse(text).license}`;
    byLicence.set(licence, [...(byLicence.get(licence) ?? []), name]);
  }
  await writeFile(path, [...byLicence].map(([licence, names]) => `${names.join(", ")}\n\n${licence}\n`).join("\n\n"));
}
