import { readFileSync } from "node:fs";
import { errorMessage, InputError } from "./errors.ts";

/** The object in a JSON file. Messages call the file `name`, and show `example`. */
export function readConfig(path: string, name: string, example: string): object {
  try {
    const config: unknown = JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, ""));
    if (typeof config === "object" && config !== null && !Array.isArray(config)) return config;
    throw new Error("it must hold one JSON object");
  } catch (cause) {
    const cure = `Give a JSON file such as ${example}.`;
    throw new InputError(`${name} cannot be read (${errorMessage(cause)}). ${cure}`, { cause });
  }
}
