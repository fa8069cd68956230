import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { LocalInputs } from "../../shared/stores/local-inputs.ts";
import { readInputs } from "../read/support.ts";

/** Counts file by file, since reading them together would merge a point that is stored twice. */
export async function pointsStored(folder) {
  let points = 0;
  for (const { name } of await new LocalInputs().list([folder])) {
    points += Object.values((await readInputs([name])).series).flat().length;
  }
  return points;
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Starts a program, and waits until it answers at an address. */
export async function startServer(program, args, readyUrl, cwd) {
  const child = spawn(program, args, { cwd, stdio: "ignore" });
  await once(child, "spawn");
  const closed = once(child, "close");
  const stop = () => child.kill("SIGKILL") && closed;
  for (let tries = 0; tries < 600 && child.exitCode === null; tries++) {
    if ((await fetch(readyUrl).catch(() => undefined))?.ok) return { stop };
    await sleep(100);
  }
  await stop();
  throw new Error(`${program} did not start.`);
}
