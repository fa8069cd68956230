import { InputError } from "../shared/core/errors.ts";

export function expect(key: string, value: unknown, isValid: boolean, wanted: string): void {
  if (!isValid) throw new InputError(`${key} cannot be ${JSON.stringify(value)}: give ${wanted}.`);
}

export function expectOneOf(key: string, value: string, choices: readonly string[]): void {
  expect(key, value, choices.includes(value), `one of ${choices.join(", ")}`);
}
