import { inspect } from "../../cli/library.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { range, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

export const DAY = 86_400_000;
export const dayOf = (day, start = START) => new Date(start + day * DAY).toISOString().slice(0, 10);

export function noise(seed = 1) {
  const random = seededRandom(seed);
  return () => gaussian(random);
}

export function runningTotal(increases, from = 0) {
  let total = from;
  return increases.map((increase) => {
    total += increase;
    return total;
  });
}

/** `count` series named `<prefix>-<number>`. */
export const fleetOf = (prefix, count, valuesOf) =>
  Object.fromEntries(range(count).map((i) => [`${prefix}-${i}`, valuesOf(i)]));

/** Inspects one file's content, or a folder of `{ name: content }`. */
export function inspected(content, settings = {}) {
  const space = workspace();
  const files = typeof content === "string" ? { "f.csv": content } : content;
  for (const [name, text] of Object.entries(files)) space.file(`in/${name}`, text);
  return inspect(`${space.folder}/in`, settings);
}
