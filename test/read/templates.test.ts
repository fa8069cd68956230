import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { numberReader } from "../../shared/read/cells/numbers.ts";
import { parsed } from "../../shared/read/formats/entries.ts";
import { lineProtocol } from "../../shared/read/formats/influx-lines.ts";
import { metricStreamLines, plainLines } from "../../shared/read/formats/json/index.ts";
import { readLines } from "../../shared/read/formats/lines.ts";
import { templated } from "../../shared/read/formats/templates/index.ts";
import { openSource } from "../../shared/read/text/source.ts";
import { range } from "../support/fleets.ts";
import { inputsInMemory } from "./support.ts";

/** All that a reader can learn from the batches. */
async function rowsIn(batches, columns) {
  const rows = [];
  for await (const batch of batches) {
    const texts = columns.map((_, column) => batch.texts(column));
    const numbers = [undefined, ".", ","].flatMap((mark) =>
      columns.map((_, column) => numberReader(column, { mark, unit: "" })(batch)),
    );
    for (const row of range(batch.rows)) {
      rows.push({
        line: batch.line(row),
        fault: batch.faults.get(row),
        record: batch.record(row),
        cells: columns.map((_, column) => batch.cell(row, column)),
        texts: texts.map(({ codes, dictionary }) => dictionary[codes[row]]),
        numbers: numbers.map((values) => values[row]),
      });
    }
  }
  return rows;
}

async function sourceOf(text) {
  const inputs = inputsInMemory({ f: text }, 50_000);
  return openSource((await inputs.list(["f"]))[0], inputs);
}

/** Templates must give what parsing every line in full does. Returns how often they needed the parser. */
async function compare(parserFor, text) {
  const source = await sourceOf(text);
  const parser = parserFor(source);
  const entries = () => parsed(source, readLines(source), parser.parse);
  const columns = await entries().columns();
  let calls = 0;
  const counting = { ...parser, parse: (excerpt) => ++calls && parser.parse(excerpt) };
  expect(await templated(source, counting).columns()).toEqual(columns);
  expect(await rowsIn(templated(source, counting).batches(columns), columns)).toEqual(
    await rowsIn(entries().batches(columns), columns),
  );
  return calls;
}

const oneOf = fc.constantFrom;
const number = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
  oneOf("0", "-0", "7", "1.0", "1.250", "1e3", "2E-2", "1e999", "1772409600000000001", "123456789012345678901234"),
  oneOf("01", "1.", ".5", "-", "+1", "1e", "12x", "NaN", "-Infinity"),
);
const text = oneOf(
  "a",
  " b ",
  "",
  "007",
  "1,5",
  "1.234",
  "1 234",
  "é",
  "e\u0301",
  '\\"',
  "\\\\",
  "\\n",
  "\t",
  "x:1",
  "[",
  "\ue0000\ue000",
  "2026-03-02T00:00:00Z",
);
const quoted = text.map((each) => `"${each}"`);
const { object } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    number,
    quoted,
    oneOf("null", "true", '["a","b"]', "[]", "[1,2]", "[[1,5],[2,6]]", '[{"time":1}]', '{"0":1,"1":2}'),
    tie("object"),
  ),
  object: fc
    .array(fc.tuple(oneOf('"a"', '"b"', '"time"', '"é"', '"1"'), oneOf(":", " : "), tie("value")), { maxLength: 4 })
    .map((fields) => `{${fields.map((field) => field.join("")).join(",")}}`),
}));
const streamRecord = fc
  .tuple(fc.oneof(quoted, number), fc.oneof(quoted, number), number, fc.oneof(number, quoted), number)
  .map(
    ([name, host, time, sum, count]) =>
      `{"account_id":"12","namespace":"N","metric_name":${name},"dimensions":{"h":${host}},"timestamp":${time},"value":{"max":1,"sum":${sum},"count":${count}}}`,
  );
const field = fc
  .tuple(oneOf("v", "w", "5", "a\\ b"), fc.oneof(number, quoted, oneOf("t", "3i", "4u", '"x=1 2"', "")))
  .map((pair) => pair.join("="));
const protocolLine = fc
  .tuple(
    oneOf("m", "m,h=1", "m,h=a\\ 2", ' m,h="x 1"', "é,h="),
    fc.array(field, { maxLength: 3 }),
    oneOf(" ", "  "),
    number,
  )
  .map(([key, fields, gap, time]) => `${key} ${fields}${gap}${time}`);

/** Some lines are cut short, and some are blank or comments. */
const fileOf = (line) =>
  fc
    .array(
      fc.tuple(
        fc.oneof(
          { arbitrary: line, weight: 8 },
          line.map((whole) => whole.slice(0, -3)),
          oneOf("", " ", "# a=1"),
        ),
        oneOf("\n", "\r\n", "\r"),
      ),
      { maxLength: 20, size: "max" },
    )
    .map((lines) => lines.flat().slice(0, -1).join(""));

const record = (i) => `{"host":"h${i % 3}","time":${i},"cpu":${i / 4}}`;
const streamed = (i) =>
  `{"namespace":"N","metric_name":"M","dimensions":{"h":"h${i % 3}"},"timestamp":${i},"value":{"sum":${i},"count":3}}`;

describe.each([
  ["JSON Lines", plainLines, object, record],
  ["Metric Streams", metricStreamLines, streamRecord, streamed],
  ["line protocol", () => lineProtocol, protocolLine, (i) => `m,h=h${i % 3} a=${i / 4},b=${i}i ${i}`],
])("templates of %s", (_, parserFor, line, regular) => {
  it("give the same rows as the parser", async () => {
    await fc.assert(
      fc.asyncProperty(fileOf(line), async (content) => void (await compare(parserFor, content))),
      { numRuns: 150 },
    );
  });

  it("parse each skeleton once", async () => {
    expect(await compare(parserFor, range(300).map(regular).join("\n"))).toBeLessThanOrEqual(3);
  });
});

it.each(["arn:1", "[2]", '\\":3', "é:4"])(
  "finds a stream's numbers beside the label %s, at any offset",
  async (label) => {
    const paddings = range(64);
    const lines = paddings.flatMap((padding) =>
      range(3).map(
        (i) =>
          `{"timestamp":${i},"namespace":"N","metric_name":"M","dimensions":{"h":"${"x".repeat(padding)}${label}"},"value":{"sum": ${i}.5,"count":2}}`,
      ),
    );
    // Each padding's three lines share a skeleton, which is parsed once.
    expect(await compare(metricStreamLines, lines.join("\n"))).toBe(paddings.length);
  },
);

it("keeps texts and line numbers right through many blocks, a long line and a full dictionary", async () => {
  const noteOf = (i) => (i === 5000 ? "x".repeat(3 << 20) : "n");
  const lines = range(80_000).map((i) => `{"id":"h${i}","v":${i},"note":"${noteOf(i)}"}\r\n`);
  const source = await sourceOf(lines.join(""));
  const seen = [];
  for await (const batch of templated(source, plainLines(source)).batches(["id", "v", "note"])) {
    const [{ codes, dictionary }, values] = [batch.texts(0), batch.numbers(1)];
    for (const row of range(batch.rows)) seen.push(`${batch.line(row)} ${dictionary[codes[row]]} ${values[row]}`);
  }
  expect(seen.join()).toBe(
    range(80_000)
      .map((i) => `${i + 1} h${i} ${i}`)
      .join(),
  );
});
