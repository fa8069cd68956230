import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { InputError } from "../../shared/core/errors.ts";
import { seededRandom } from "../../shared/math/random.ts";
import { range } from "../support/fleets.ts";
import { SAMPLES } from "./samples.ts";
import { read, workbookParts, zip } from "./support.ts";

// Every parser gets its own samples, damaged at random. SERIESFLOCK_FUZZ sets how many, for a longer search.
const ROUNDS = Number(process.env.SERIESFLOCK_FUZZ ?? 100);

const SHEET = [
  ["A title"],
  ["host", "time", "cpu"],
  ...range(4).map((i) => ["é", new Date(Date.UTC(2026, 0, 13 + i)), i + 0.5]),
];
const TEXTS = {
  ...SAMPLES,
  long: 'id,time,value,note\na,2026-01-05T00:00:00Z,1.5,"x\n""y"""\na,2026-01-05T00:01:00.5+01:00,-2e3,\nb,2026-01-05 00:00:00,3,z\n',
  untidy:
    "sep=;\nReport\n\nDatum;Zeit;A;B\n;;kW;%\n27.10.2024;02:00;1.234,5 kW;12%\n27.10.2024;02:00;2 MW;n/a\nTotal;;3;4\n",
  rows: "name\t13 Jan 2026\t14 Jan 2026\t15 Jan 2026\na\t1\t(2)\t$3\nb\t4\t\t6\n",
  table: "kind|x|y\na|1|2\nb|3|4\nc|5|7\n",
  nested: '{"data":[{"id":"a","points":[{"t":1,"v":2},{"t":2,"v":3}]},{"id":"b","time":[1,2],"v":[3,null]}]}',
};

const TOKENS = [
  ...'",;\t|\n\r\0\\#=:[]{}<>/&%-+.e '.split(""),
  ...[
    "null",
    "[]",
    "{}",
    '""',
    "1e999",
    "-0",
    "99999999999999999999",
    "0000-00-00",
    "9999-12-31T23:59:60-14:00",
    "31/02/2020",
  ],
  ...["\ufeff", "\ud800", "__proto__", '"constructor":', "Total", "\xff\xfe", "<![CDATA[", ' r="XFE1"', "true"],
];

function damaged(content, random) {
  const below = (count) => Math.floor(random() * count);
  let bytes = Buffer.from(content);
  for (const _ of range(1 + below(4))) {
    const [at, from] = [below(bytes.length), below(bytes.length)];
    const insertions = [
      Buffer.alloc(0),
      Buffer.of(below(256)),
      Buffer.from(TOKENS[below(TOKENS.length)]),
      Buffer.from(TOKENS[below(TOKENS.length)].repeat(below(300))),
      bytes.subarray(from, from + below(80)),
    ];
    const removed = [0, 1, 1, below(12), below(12), below(bytes.length)][below(6)];
    bytes = Buffer.concat([bytes.subarray(0, at), insertions[below(insertions.length)], bytes.subarray(at + removed)]);
  }
  return bytes;
}

/** Swaps one value of a JSON text for one of another type, which damage to its bytes would seldom do. */
function retyped(text, random) {
  const values = ["null", "[]", "{}", "[[]]", "[null]", '"x"', "7", "true", '{"toString":1}'];
  const places = [...text.matchAll(/(?<=[:,[]\s*)("[^"]*"(?!:)|[\d.]+|\[[^[\]]*\]|\{[^{}]*\})/g)];
  if (places.length === 0) return text;
  const { index, 0: old } = places[Math.floor(random() * places.length)];
  return text.slice(0, index) + values[Math.floor(random() * values.length)] + text.slice(index + old.length);
}

const parts = workbookParts({ Notes: [["x"]], Data: SHEET });
const MAKERS = [
  ...Object.entries(TEXTS).map(([name, text]) => [name, (random) => damaged(text, random)]),
  ...Object.entries(TEXTS)
    .filter(([, text]) => /^[[{]/.test(text))
    .map(([name, text]) => [`${name}, retyped`, (random) => retyped(retyped(text, random), random)]),
  ["gzip", (random) => damaged(gzipSync(TEXTS.long), random)],
  ["UTF-16", (random) => damaged(Buffer.from(`\ufeff${TEXTS.untidy}`, "utf16le"), random)],
  ["a workbook's zip", (random) => damaged(zip(parts), random)],
  [
    "a workbook's XML",
    (random) => {
      const path = Object.keys(parts)[Math.floor(random() * Object.keys(parts).length)];
      return zip({ ...parts, [path]: damaged(parts[path], random) });
    },
  ],
];

const SETTINGS = [
  {},
  {},
  { timezone: "Europe/Berlin" },
  { maxRejects: 1 },
  { layout: "rows" },
  { header: 2 },
  { timeFormat: "%d.%m.%Y", decimal: "," },
];

it.each(MAKERS)(
  "damaged %s gives finite points or a refusal that names the file",
  { timeout: 600 * ROUNDS },
  async (name, make) => {
    const random = seededRandom(1, name);
    const faults = [];
    let accepted = 0;
    for (const round of range(ROUNDS)) {
      const content = make(random);
      const fault = await read(content, SETTINGS[round % SETTINGS.length], {
        pieceBytes: round % 5 ? undefined : 61,
      }).then(
        ({ series }) => {
          const points = Object.values(series).flat();
          if (points.length > 0) accepted++;
          return points.every(([, value]) => Number.isFinite(value)) ? undefined : "not finite";
        },
        (error) => (error instanceof InputError && /^f\.txt[^\n]*$/.test(error.message) ? undefined : error.stack),
      );
      if (fault) faults.push({ round, fault, content: content.toString().slice(0, 500) });
    }
    expect(faults.slice(0, 2)).toEqual([]);
    // A checksum catches nearly all damage to gzip.
    if (name !== "gzip") expect(accepted, "inputs read despite the damage").toBeGreaterThan(0);
  },
);

it("reads the samples before they are damaged", async () => {
  for (const content of [TEXTS.long, TEXTS.untidy, gzipSync(TEXTS.long), zip(parts)]) {
    expect(Object.values((await read(content)).series).flat().length).toBeGreaterThan(0);
  }
});
