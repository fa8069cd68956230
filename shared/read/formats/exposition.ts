import { InputError } from "../../core/errors.ts";
import { cutLines } from "./cut.ts";
import { broken } from "./entries.ts";
import type { Format } from "./format.ts";
import { headLines, isDataLine } from "./lines.ts";
import { measured } from "./measurement.ts";
import { templated } from "./templates/index.ts";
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

/** What Prometheus scrapes, in its own text format or as OpenMetrics. */
export const exposition: Format = {
  name: "prometheus-exposition",
  recognises(source) {
    // Without labels or declarations, three words on a line could be any table.
    if (!['="', "# TYPE", "# EOF"].some((mark) => source.head.includes(mark))) return false;
    const lines = headLines(source, undefined, 200);
    const samples = lines.filter(isDataLine).map((line) => SAMPLE.exec(line));
    const isMarked = samples.some((sample) => sample?.[2]) || lines.some((line) => DECLARATION.test(line));
    return isMarked && 2 * samples.filter(Boolean).length > samples.length;
  },
  async describe(source) {
    if (!headLines(source, undefined, 200).some((line) => SAMPLE.exec(line)?.[4]))
      throw new InputError(
        `${source.file.name} is a Prometheus or OpenMetrics scrape without timestamps, so it holds no series over time. Fetch them from Prometheus with seriesflock pull, or end each line with the time of its scrape, in seconds since 1970.`,
      );
    // It goes metric by metric, so a label may first appear anywhere.
    return { columns: await templated(source, parser).columns(Number.POSITIVE_INFINITY), isLabelled: true };
  },
  batches: (source, { columns }, part) => templated(source, parser, part).batches(columns),
  cut: (source, _, bytes) => cutLines(source, bytes),
};
