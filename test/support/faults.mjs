// Preloaded into the command line with --import. From the FAULT_AT-th change to the store on, FAULT strikes: SIGKILL,
// ENOSPC (nothing more can be created) or EROFS (nothing can be changed). With no FAULT_AT it prints the count.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const { FAULT, FAULT_AT } = process.env;
const CREATING = ["mkdirSync", "writeFileSync", "writevSync", "copyFileSync", "linkSync", "renameSync"];
const REMOVING = ["rmSync", "rmdirSync", "unlinkSync"];
let changes = 0;

for (const name of [...CREATING, ...REMOVING]) {
  const original = fs[name];
  fs[name] = (...args) => {
    const [target] = args;
    const isChange = name !== "mkdirSync" || !fs.existsSync(target);
    const inStore =
      typeof target === "number" || args.some((arg) => typeof arg === "string" && arg.includes(".seriesflock"));
    if (!isChange || !inStore || !(++changes >= Number(FAULT_AT))) return original(...args);
    if (FAULT === "ENOSPC" && REMOVING.includes(name)) return original(...args);
    // A write that is struck gets half done.
    if (name === "writevSync") original(target, args[1].slice(0, args[1].length >> 1));
    else if (typeof target === "number") original(target, args[1].subarray(0, args[1].length >> 1));
    if (FAULT === "SIGKILL") process.kill(process.pid, "SIGKILL");
    throw Object.assign(new Error(`${FAULT}: injected`), { code: FAULT });
  };
}
syncBuiltinESMExports();
if (!FAULT_AT) process.on("exit", () => process.stderr.write(`\nchanges=${changes}`));
