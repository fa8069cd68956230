#!/usr/bin/env node
import { loadBundle } from "./bundle.ts";
import { tuneV8 } from "./v8-flags.ts";

tuneV8();
const [, , first = "--help"] = process.argv;
const bundle = loadBundle(first);
bundle.entries.runCommandLine().then((hasWorked) => {
  // A command that failed, or only printed its help, has compiled too little of itself to be worth keeping.
  if (hasWorked || first.startsWith("-")) bundle.saveCode();
});
