import { setTimeout as sleep } from "node:timers/promises";

/** Asks until there is an answer. The pauses start short, for small jobs, and grow to what rate limits allow for ever. */
export async function poll<T>(ask: () => Promise<T | undefined>): Promise<T> {
  for (let pause = 150; ; pause = Math.min(1.5 * pause, 3000)) {
    const answer = await ask();
    if (answer !== undefined) return answer;
    await sleep(pause);
  }
}
