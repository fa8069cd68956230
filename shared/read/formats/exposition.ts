import { InputError } from "../../core/errors.ts";
import { headText, type Source } from "../text/source.ts";
import { cutLines } from "./cut.ts";
import { broken } from "./entries.ts";
import type { Format } from "./format.ts";
import { isDataLine } from "./lines.ts";
import { measured } from "./measurement.ts";
import { batchesOfLines, columnsOfLines, linesOf } from "./templates/index.ts";
import type { LineParser } from "./templates/template.ts";

/** A name, its labels, a value, a time, and an exemplar. */
const SAMPLE =
  /^([a-z_:][\w:.]*)(?:\s*\{((?:\s*[\w.]+\s*=\s*"(?:[^"\\]|\\.)*",?)*)\s*\}\s*|\s+)([^\s{},;]+)(?:\s+([^\s#]+))?(?:\s+#.*)?$/i;
const LABEL = /([\w.]+)\s*=\s*"((?:[^"\\]|\\.)*)"/g;
const DECLARATION = /^# (TYPE \S+ \w+|EOF)$/;

const unescaped = (text: string): string =>
  text.replace(/\\([\\"n])/g, (_, letter) => (letter === "n" ? "\n" : letter));

const parser: LineParser = {
  syntax: "exposition",
  parse({ text }) {
    const [, metric, pairs = "", value, time] = SAMPLE.exec(text) ?? [];
    if (!metric) return [broken("the line is not a Prometheus sample")];
    const labels = [...pairs.matchAll(LABEL)].map(([, name, label]) => [name, unescaped(label)] as const);
    return [measured({ metric, labels, points: [[time, value]] })];
  },
};

const firstLines = (source: Source): string[] =>
  headText(source)
    .split(/[\r\n]+/, 200)
    .map((line) => line.trim());

/** What Prometheus scrapes, in its own text format or as OpenMetrics. */
export const exposition: Format = {
  name: "prometheus-exposition",
  recognises(source) {
    // Without labels or declarations, three words on a line could be any table.
    if (!['="', "# TYPE", "# EOF"].some((mark) => source.head.includes(mark))) return false;
    const lines = firstLines(source);
    const samples = lines.filter(isDataLine).map((line) => SAMPLE.exec(line));
    const isMarked = samples.some((sample) => sample?.[2]) || lines.some((line) => DECLARATION.test(line));
    return isMarked && 2 * samples.filter(Boolean).length > samples.length;
  },
  async describe(source) {
    if (!firstLines(source).some((line) => SAMPLE.exec(line)?.[4]))
      throw new InputError(
        `${source.file.name} is a Prometheus or OpenMetrics scrape without timestamps, so it holds no series over time. Fetch them from Prometheus with seriesflock pull, or end each line with the time of its scrape, in seconds since 1970.`,
      );
    // It goes metric by metric, so a label may first appear anywhere.
    const columns = await columnsOfLines(source, parser, linesOf(source), Number.POSITIVE_INFINITY);
    return { columns, isLabelled: true };
  },
  batches: (source, { columns }, part) => batchesOfLines(source, parser, columns, linesOf(source, part)),
  cut: (source, _, bytes) => cutLines(source, bytes),
};
