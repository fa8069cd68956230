import * as z from "zod";
import { isZone } from "../zone.ts";
import { choice, column, columns, expression, optional, preset, text } from "./kinds.ts";

const derivations = {
  schema: z.array(z.string().regex(/^[^=]+=./s)),
  argument: "NAME=SQL",
  expects: "a name, = and an SQL expression, such as used=total-free",
  repeats: true,
};

export const reading = {
  layout: optional(
    choice(["long", "rows", "columns", "table"]),
    "One point a row, one series a row, one series a column, or plain records with no time. Worked out if not given.",
  ),
  id: optional(columns, "The columns that name a series. Worked out if not given; with none, the file's name is used."),
  time: optional(column, "The column of times. Worked out if not given."),
  value: optional(columns, "The columns of values; * matches any text. Worked out if not given."),
  timezone: preset(
    text("ZONE", "a time zone's name, such as Europe/Paris or UTC", isZone),
    "UTC",
    "The zone of times that state none, and of chunk boundaries.",
  ),
  derive: optional(derivations, "Adds a column computed from each row. May be repeated."),
  where: optional(expression, "Keeps the rows for which this is true."),
};
