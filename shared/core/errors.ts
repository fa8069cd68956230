/** A failure whose message is meant for the user, as opposed to a fault in the program. */
export class SeriesFlockError extends Error {
  override name = "SeriesFlockError";
}

/** The input or the settings cannot be used. Trying again will not help. */
export class InputError extends SeriesFlockError {
  override name = "InputError";
}

/** Nothing usable is left of the input. A caller that follows a stream can wait for more. */
export class EmptyInputError extends InputError {}

/** Something stored is missing, damaged or too new, or the store cannot be written. */
export class StoreError extends SeriesFlockError {
  override name = "StoreError";
}

/** What is stored cannot be used, however often it is read. */
export class DamageError extends StoreError {}

/** Rebuilds an error that crossed a thread or a network as plain data. */
export function reviveError({ name, message, stack }: Pick<Error, "name" | "message" | "stack">): Error {
  const known = [new InputError(message), new StoreError(message), new SeriesFlockError(message)];
  return known.find((error) => error.name === name) ?? Object.assign(new Error(message), { name, stack });
}

/** The `code` of a system error, such as ENOENT. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
