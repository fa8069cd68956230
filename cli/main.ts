#!/usr/bin/env node
import { loadBundle } from "./bundle.ts";
import { tuneV8 } from "./v8-flags.ts";

tuneV8();
const [, , first = "--help"] = process.argv;
const bundle = loadBundle(first);
// A command that failed, or only printed its help, has compiled too little of itself to be worth keeping.
if ((await bundle.entries.runCommandLine()) || first.startsWith("-")) bundle.saveCode();
