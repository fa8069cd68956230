import type { Pieces } from "../../../stores/stores.ts";
import type { Source } from "../../text/source.ts";
import { batchCapacity, type Entries, nameGatherer, SURVEYED_CHARACTERS } from "../entries.ts";
import { templateBatch } from "./batch.ts";
import { Kinds } from "./kinds.ts";
import { scanLines } from "./scanner.ts";
import type { LineParser, Template } from "./template.ts";

/** What `parsed` gives for a text with a record on each line, only faster. */
export function templated(source: Source, parser: LineParser, part = source.whole, pieces?: Pieces): Entries {
  const groups = scanLines(source, parser, part, pieces);
  return {
    async columns(mostCharacters = SURVEYED_CHARACTERS) {
      const columns: string[] = [];
      const gather = nameGatherer(source, columns);
      const seen = new WeakSet<Template>();
      let characters = 0;
      for await (const scanner of groups) {
        for (let line = 0; line < scanner.skeletons.codes.length; line++) {
          const template = scanner.entriesAt(line);
          if (!seen.has(template)) template.forEach(gather);
          seen.add(template);
          characters += scanner.lineBytes(line);
          if (characters > mostCharacters) return columns;
        }
      }
      return columns;
    },

    async *batches(columns) {
      const capacity = batchCapacity(columns);
      let known: Kinds | undefined;
      for await (const scanner of groups) {
        known = Kinds.of(scanner, columns, !known);
        const { kinds, lines } = known.rowsOf(scanner);
        for (let first = 0; first < kinds.length; first += capacity) {
          const end = first + capacity;
          yield templateBatch(scanner, known, kinds.subarray(first, end), lines.subarray(first, end));
        }
      }
    },
  };
}
