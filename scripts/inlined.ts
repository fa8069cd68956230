import { readdir, readFile, writeFile } from "node:fs/promises";
import manifest from "../package.json" with { type: "json" };

/** Every run loads these. Copied into the build, they load in a fraction of the time that their many files take. */
const INLINED = ["zod", "commander", "fastest-levenshtein", "fft.js", "hyparquet-writer", "hyparquet"];

/** Inlined CommonJS code asks for Node's own modules by require. */
export const REQUIRE_BANNER = {
  js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
};

export function externalPackages(): string[] {
  return Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).filter(
    (name) => !INLINED.includes(name),
  );
}

/** Their licences ask to travel with their code. fft.js has its own in its README. */
export async function writeNotices(path: string, packages = INLINED): Promise<void> {
  const byLicence = new Map<string, string[]>();
  for (const name of packages) {
    const files = await readdir(`node_modules/${name}`);
    const file = files.find((entry) => /^licen[cs]e/i.test(entry)) ?? (name === "fft.js" ? "README.md" : undefined);
    const text = await readFile(`node_modules/${name}/${file ?? "package.json"}`, "utf8");
    const licence = file ? text.replace(/^.*^#+ LICENSE$/ms, "").trim() : `Licence: ${JSON.parse(text).license}`;
    byLicence.set(licence, [...(byLicence.get(licence) ?? []), name]);
  }
  await writeFile(path, [...byLicence].map(([licence, names]) => `${names.join(", ")}\n\n${licence}\n`).join("\n\n"));
}
