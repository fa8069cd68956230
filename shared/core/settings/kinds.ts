import * as z from "zod";
import { parseDuration } from "../duration.ts";
import { InputError } from "../errors.ts";
import { grouped, shortened } from "../wording.ts";

/** How a setting appears as a flag, in messages and on the reference page. */
export interface Notes {
  /** The placeholder after the flag; a switch has none. */
  readonly argument?: string;
  /** Completes "give ...". */
  readonly expects: string;
  readonly repeats?: boolean;
  /** Turns a flag's text into what the schema takes. */
  readonly fromText?: (text: string) => unknown;
}

export interface Kind<Schema extends z.ZodType = z.ZodType> extends Notes {
  readonly schema: Schema;
}

export const NOTES = new WeakMap<z.ZodType, Notes & { readonly help: string }>();

export function optional<S extends z.ZodType>(kind: Kind<S>, help: string): z.ZodOptional<S> {
  const schema = kind.schema.optional();
  NOTES.set(schema, { ...kind, help });
  return schema;
}

export function preset<S extends z.ZodType>(
  kind: Kind<S>,
  fallback: z.util.NoUndefined<z.output<S>>,
  help: string,
): z.ZodDefault<S> {
  const schema = kind.schema.default(fallback);
  NOTES.set(schema, { ...kind, help });
  return schema;
}

/** `name` is what the user calls the value. */
export function refusal(name: string, value: unknown, expects?: string): InputError {
  return new InputError(`${name} cannot be ${shortened(String(JSON.stringify(value)), 80)}: give ${expects}.`);
}

/** Refuses a value that is given, and is not of this kind. */
export function check(name: string, value: unknown, { schema, expects }: Kind): void {
  if (value !== undefined && !schema.safeParse(value).success) throw refusal(name, value, expects);
}

export function numberFromText(text: string): unknown {
  return /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : text;
}

export function whole(min: number, max: number): Kind<z.ZodNumber> {
  const expects = `a whole number from ${grouped(min)} to ${grouped(max)}`;
  return { schema: z.number().int().min(min).max(max), argument: "N", expects, fromText: numberFromText };
}

export function decimal(min: number, max: number): Kind<z.ZodNumber> {
  const expects = `a number from ${min} to ${max}`;
  return { schema: z.number().min(min).max(max), argument: "X", expects, fromText: numberFromText };
}

export function choice<const Name extends string>(names: readonly Name[]): Kind<z.ZodEnum<{ [N in Name]: N }>> {
  return { schema: z.enum(names), argument: names.join("|"), expects: `one of ${names.join(", ")}` };
}

export function text(
  argument: string,
  expects: string,
  accepts = (value: string): boolean => value !== "",
): Kind<z.ZodString> {
  return { schema: z.string().refine(accepts), argument, expects };
}

export const toggle: Kind<z.ZodBoolean> = { schema: z.boolean(), expects: "true or false" };

export const duration = text(
  "LENGTH",
  "a length of time such as 30s, 5m, 1h, 1d or 1w, or 1mo or 1y",
  (value) => parseDuration(value) > 0,
);

export const column = text("COLUMN", "a column's name");

export const columns: Kind<z.ZodArray<z.ZodString>> = {
  schema: z.array(z.string().min(1)).min(1),
  argument: "A,B",
  expects: 'column names, as a,b in a flag or ["a", "b"] in a config',
  fromText: (value) => value.split(","),
};

export const expression = text("SQL", "an SQL expression");
