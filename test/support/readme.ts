import { readFileSync } from "node:fs";

/** The text of the README's first code block in this language. */
export const readmeBlock = (language) =>
  readFileSync("README.md", "utf8").match(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, "ms"))[1];

/** The arguments of the README's example of pulling from this source. */
export const readmePull = (source) =>
  readmeBlock("console")
    .match(new RegExp(`^seriesflock (pull ${source} .*)$`, "m"))[1]
    .split(" ");
