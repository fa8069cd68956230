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
