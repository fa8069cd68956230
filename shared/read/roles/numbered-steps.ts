import { sum } from "../../math/statistics.ts";
import { guessId } from "./id-columns.ts";
import { timesBySeries } from "./regularity.ts";
import { type Sampled, sampledNumbers, wholeNumbers } from "./sample.ts";

const STEP_NAME =
  /^(time[ _]?(in[ _])?)?(cycle|step|tick|sample|frame|iteration|iter|round|period|hour|day|week|month)s?([ _]?(no|nr|num|number|id|index))?$/i;
const LEAST_STEPS = 5;

/** Whether a column is named like a count of steps, and its numbers are too small to be times. */
export function namesSteps(table: Sampled, position: number): boolean {
  const { name, timeStyle } = table.columns[position];
  const numbers = STEP_NAME.test(name) && timeStyle?.kind === "epoch" ? wholeNumbers(table, position) : undefined;
  return numbers?.every((number) => number < 1e8) === true;
}

/**
 * In a file without times, the column that numbers the steps of each series, as `cycle` does in `unit,cycle,heat`.
 * Under a name that does not say so, it must be near the front, and count from 0 or 1 in each of several series.
 */
export function guessStepColumn(
  table: Sampled,
  free: readonly number[],
  givenId?: readonly number[],
): number | undefined {
  const named = free.filter((i) => namesSteps(table, i));
  return [...named, ...free.slice(0, 3)].find((position) => {
    const steps = wholeNumbers(table, position);
    if (!steps || table.columns[position].origin) return false;
    const isNamed = named.includes(position);
    if (!isNamed && (!steps.some((step) => step <= 1) || new Set(steps).size < 2 * LEAST_STEPS)) return false;
    const rest = free.filter((i) => i !== position);
    const id = givenId ?? guessId(table, rest, [position]);
    const series = timesBySeries(table, id, sampledNumbers(table, position));
    if (steps.length < LEAST_STEPS * series.length || rest.every((i) => id.includes(i))) return false;
    const gaps = series.map((own) => own.slice(1).map((step, i) => step - own[i]));
    const share = (length: number): number =>
      sum(gaps.map((own) => own.filter((gap) => gap === length).length)) / (steps.length - series.length);
    if (isNamed) return share(0) <= 0.01 && (share(1) >= 0.5 || !table.isWhole);
    return series.length > 1 && share(1) >= 0.98 && series.every(([first]) => first <= 1);
  });
}
