import fc from "fast-check";
import { expect, it } from "vitest";
import { FORMAT_VERSION, pack, unpack } from "../../shared/stores/pack.ts";

const value = {
  text: { $array: "a user's attribute", $number: "1" },
  numbers: [1.5, Number.NaN, Number.NEGATIVE_INFINITY],
  arrays: [Uint8Array.of(1, 2, 3), Float64Array.of(0, 0.1, 0.2).subarray(1), new Float32Array(0), Int32Array.of(-7)],
};

it("gives back what was packed, from any alignment", () => {
  expect(unpack(pack(value), "x")).toEqual(value);
  expect(unpack(Buffer.concat([Buffer.of(0), pack(value)]).subarray(1), "x")).toEqual(value);
});

it("gives back long lists of objects, alike or not, whatever their keys", () => {
  const key = fc.constantFrom("a", "__proto__", "$number", "$records");
  const cell = fc.oneof(fc.double({ min: 1 }), fc.string(), fc.constant(null), fc.dictionary(key, fc.string()));
  const lists = fc.uniqueArray(key).chain((keys) => {
    const record = fc
      .tuple(...keys.map(() => cell))
      .map((cells) => Object.fromEntries(keys.map((k, i) => [k, cells[i]])));
    return fc.tuple(fc.array(record, { minLength: 70, maxLength: 80 }), fc.array(cell, { maxLength: 1 }));
  });
  fc.assert(
    fc.property(lists, ([alike, odd]) => {
      const list = [...alike, ...odd];
      expect(unpack(pack(list), "x")).toEqual(list);
    }),
  );
  const numbers = Array.from({ length: 100 }, (_, i) => ({ mean: i / 7, spread: Number.NaN }));
  expect(unpack(pack(numbers), "x")).toEqual(numbers);
});

it("notices any changed or missing byte", () => {
  const { length } = pack(value);
  fc.assert(
    fc.property(fc.nat(length - 1), fc.integer({ min: 1, max: 255 }), (at, flip) => {
      const bytes = pack(value);
      expect(() => unpack(bytes.subarray(0, at), "The model")).toThrow("The model is damaged");
      bytes[at] ^= flip;
      // The checksum starts after the version, and every earlier version is read alike.
      fc.pre(at !== 4 || bytes[at] < 1 || bytes[at] > FORMAT_VERSION);
      expect(() => unpack(bytes, "The model")).toThrow(/The model (is damaged|needs format)/);
    }),
    { numRuns: 300 },
  );
});

it("names the version that newer data needs", () => {
  const bytes = pack(value);
  bytes[4] = 99;
  expect(() => unpack(bytes, "The model")).toThrow("needs format version 99");
});
