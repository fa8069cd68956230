// One Lambda instance: loads a bundle, and answers the invocations that its parent sends.

import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

const { handler } = await import(pathToFileURL(process.argv[2]));
const cpuMilliseconds = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
const startMilliseconds = cpuMilliseconds();

/** On Linux, maxRSS starts from that of the parent. */
function peakKiB() {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]);
}

// The clock follows the parent's, which a test or a benchmark may set.
const realNow = Date.now;

process.on("message", async ({ event, now }) => {
  const ahead = Math.abs(now - realNow()) > 10_000 ? now - realNow() : 0;
  Date.now = () => realNow() + ahead;
  const before = cpuMilliseconds();
  const outcome = await handler(event).then(
    (result) => ({ result }),
    (error) => ({ error: { errorType: error.name, errorMessage: error.message } }),
  );
  process.send({
    ...outcome,
    startMilliseconds,
    cpuMilliseconds: cpuMilliseconds() - before,
    peakMiB: peakKiB() / 1024,
  });
});
process.on("disconnect", () => process.exit());
