#!/usr/bin/env node
import { loadBundle } from "./bundle.ts";
import { startEarlyThread } from "./early-thread.ts";
import { tuneV8 } from "./v8-flags.ts";

const [, , first = "--help", ...rest] = process.argv;
const earlyThread = startEarlyThread(first, rest);
const isCommand = !first.startsWith("-");
tuneV8(first, ["node:child_process", ...(isCommand ? ["node:crypto"] : [])]);
// Once nothing is left to do, Node would still take its heap apart piece by piece.
process.once("beforeExit", () => process.exit());
const bundle = loadBundle(first, rest);
bundle.entries.runCommandLine(earlyThread).then((hasWorked) => {
  // A command that failed, or only printed its help, has compiled too little of itself to be worth keeping.
  if (hasWorked || !isCommand) bundle.saveCode();
});
