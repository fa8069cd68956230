import { InputError } from "../../../core/errors.ts";
import { LIMITS } from "../../../core/limits.ts";
import type { Cell } from "../../cells/cell-batch.ts";
import type { Source } from "../../text/source.ts";
import type { Entry, Fields } from "../entries.ts";
import type { Excerpt } from "../lines.ts";

export type Json = string | number | boolean | null | undefined | readonly Json[] | JsonObject;

export interface JsonObject {
  readonly [key: string]: Json;
}

/**
 * One program's way of writing series as JSON. It gives the series in a whole reply, or in one element of its list, and
 * nothing if the value is of another shape.
 */
export type Shape = (value: JsonObject, fileStem: string) => Entry[] | undefined;

export function isObject(value: Json): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isList(value: Json): value is readonly Json[] {
  return Array.isArray(value);
}

export function cellOf(value: Json): Cell {
  if (typeof value === "string") return value.trim();
  return typeof value === "number" || value === null || value === undefined ? value : JSON.stringify(value);
}

export const pointOf = ([time, value]: readonly Json[]): [Cell, Cell] => [cellOf(time), cellOf(value)];

export function fieldsOf(value: Json): Fields {
  return isObject(value) ? Object.entries(value).map(([name, field]) => [name, cellOf(field)]) : [];
}

export function tooDeep({ file }: Source, line: number): InputError {
  return new InputError(
    `${file.name}, line ${line}: the JSON is nested deeper than the limit of ${LIMITS.nesting} levels. Export flatter records.`,
  );
}

const LONG_INTEGER = /[:,[]\s*-?\d{16}/;
/** A string, which is passed over; a number that JSON cannot hold; or a trailing comma. */
const MENDABLE = /("[^"\\]*(?:\\.[^"\\]*)*"?)|(?<![\w.+-])(-?\d{16,}|NaN|-?Infinity)(?![\w.])|,(?=\s*[\]}])/g;

/** Undefined if the text is not JSON. */
export function parseJson(source: Source, { text, line }: Excerpt): Json {
  if (isTooDeep(text)) throw tooDeep(source, line);
  return (LONG_INTEGER.test(text) ? undefined : attempt(text, String)) ?? attempt(text, mended);
}

function attempt(text: string, prepare: (text: string) => string): Json {
  try {
    return JSON.parse(prepare(text));
  } catch {
    return undefined;
  }
}

/** Quotes the integers whose digits a double would lose and Python's NaN and Infinity, and drops trailing commas. */
const mended = (text: string): string =>
  text.replace(MENDABLE, (_, string = "", number) => (number ? `"${number}"` : string));

function isTooDeep(text: string): boolean {
  let [depth, isQuoted] = [0, false];
  for (let at = 0; at < text.length && depth <= LIMITS.nesting; at++) {
    const character = text[at];
    if (character === "\\") at++;
    else if (character === '"') isQuoted = !isQuoted;
    else if (!isQuoted && (character === "[" || character === "{")) depth++;
    else if (!isQuoted && (character === "]" || character === "}")) depth--;
  }
  return depth > LIMITS.nesting;
}
