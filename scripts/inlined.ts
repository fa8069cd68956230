import { readdir, readFile, writeFile } from "node:fs/promises";
import manifest from "../package.json" with { type: "json" };

/** Every run loads these. Copied into the build, they load in a fraction of the time that their many files take. */
const INLINED = ["zod", "commander", "fastest-levenshtein", "fft.js", "hyparquet-writer", "hyparquet"];

export function externalPackages(): string[] {
  return Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).filter(
    (name) => !INLINED.includes(name),
  );
}

/** Their licences ask to travel with their code. fft.js has its own in its README. */
export async function writeNotices(): Promise<void> {
  const notices = INLINED.map(async (name) => {
    const file = (await readdir(`node_modules/${name}`)).find((entry) => /^licen[cs]e/i.test(entry)) ?? "README.md";
    const text = await readFile(`node_modules/${name}/${file}`, "utf8");
    return `${name}\n\n${text.replace(/^.*^#+ LICENSE$/ms, "").trim()}\n`;
  });
  await writeFile("dist/NOTICES.txt", (await Promise.all(notices)).join("\n\n"));
}
