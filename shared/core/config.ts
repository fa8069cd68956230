import { readFileSync } from "node:fs";
import { errorMessage, InputError } from "./errors.ts";

/** The object in a JSON file. Messages call the file `name`, and show `example`. */
export function readConfig(path: string, name: string, example: string): object {
  let config: unknown;
  try {
    config = JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, ""));
  } catch (cause) {
    throw new InputError(`${name} cannot be read (${errorMessage(cause)}). Give a JSON file such as ${example}.`, {
      cause,
    });
  }
  if (typeof config === "object" && config !== null && !Array.isArray(config)) return config;
  throw new InputError(`${name} must hold one JSON object, such as ${example}.`);
}
