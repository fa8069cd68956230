#!/usr/bin/env node
import { loadBundle } from "./bundle.ts";

const [, , first = "--help"] = process.argv;
// Once nothing is left to do, Node would still take its heap apart piece by piece.
process.once("beforeExit", () => process.exit());
const bundle = loadBundle(first);
bundle.entries.runProgram().then((hasWorked) => {
  // A command that failed, or only printed its help, has compiled too little of itself to be worth keeping.
  if (hasWorked || first.startsWith("-")) bundle.saveCode();
});
