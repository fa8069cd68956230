#!/usr/bin/env node
import { loadBundle } from "./bundle.ts";
import { tuneV8 } from "./v8-flags.ts";

tuneV8();
// Once nothing is left to do, Node would still take its heap apart piece by piece.
process.once("beforeExit", () => process.exit());
const [, , first = "--help"] = process.argv;
const bundle = loadBundle(first);
bundle.entries.runCommandLine().then((hasWorked) => {
  // A command that failed, or only printed its help, has compiled too little of itself to be worth keeping.
  if (hasWorked || first.startsWith("-")) bundle.saveCode();
});
