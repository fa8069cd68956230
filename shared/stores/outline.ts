// Between data and its outline, which is plain JSON. The placeholders for what JSON cannot hold are all arrays, so
// they cannot be mistaken for users' attributes:
//
//   {"$array": [type, offset, length]}   a typed array, whose bytes lie elsewhere
//   {"$number": ["NaN"]}                 a number that is not finite
//   {"$records": [count, {key: column}]} many objects with the same keys, column by column
//
// Both walks are several times faster than a replacer or a reviver given to JSON.

const ARRAYS = { Uint8Array, Int32Array, Float32Array, Float64Array };
const LEAST_RECORDS = 16;

type Fields = Record<string, unknown>;

/** Keeps a typed array's bytes, and returns their offset. */
type Keep = (array: ArrayBufferView) => number;

export function outline(item: unknown, keep: Keep): unknown {
  if (typeof item === "number") return Number.isFinite(item) ? item : { $number: [String(item)] };
  if (typeof item !== "object" || item === null) return item;
  if (ArrayBuffer.isView(item)) {
    const { length, [Symbol.toStringTag]: type } = item as Uint8Array;
    if (!(type in ARRAYS)) throw new TypeError(`A ${type} cannot be packed`);
    return { $array: [type, keep(item), length] };
  }
  if (Array.isArray(item)) {
    if (isPlainList(item)) return item;
    const keys = item.length >= LEAST_RECORDS ? commonKeys(item) : undefined;
    if (!keys) return item.map((element) => outline(element, keep));
    const columns = keys.map((key) => [key, outline(columnOf(item, key), keep)]);
    return { $records: [item.length, Object.fromEntries(columns)] };
  }
  // A copy by spreading keeps a key such as __proto__ as data.
  const copy: Fields = { ...item };
  for (const key in copy) if (typeof copy[key] !== "string") copy[key] = outline(copy[key], keep);
  return copy;
}

/** Whether JSON holds it as it is. */
function isPlainList(items: readonly unknown[]): boolean {
  for (let i = 0; i < items.length; i++) if (typeof items[i] !== "string" && !Number.isFinite(items[i])) return false;
  return true;
}

/** The keys, if every item is an object with exactly these, in this order, and a value for each. */
function commonKeys(items: readonly unknown[]): string[] | undefined {
  const keys = Object.keys(isRecord(items[0]) ? items[0] : {});
  for (const item of items) {
    if (!isRecord(item)) return undefined;
    let count = 0;
    for (const key in item) if (key !== keys[count++] || item[key] === undefined) return undefined;
    if (count !== keys.length) return undefined;
  }
  return keys;
}

function isRecord(item: unknown): item is Fields {
  return typeof item === "object" && item !== null && !Array.isArray(item) && !ArrayBuffer.isView(item);
}

function columnOf(records: readonly Fields[], key: string): unknown {
  const column = records.map((record) => record[key]);
  return column.every((value) => typeof value === "number") ? new Float64Array(column) : column;
}

/** The inverse of `outline`, which it uses up. Typed arrays in the result are views of `buffer`, from `base` on. */
export function revive(item: unknown, buffer: ArrayBuffer, base: number): unknown {
  if (typeof item !== "object" || item === null) return item;
  if (Array.isArray(item)) {
    for (let i = 0; i < item.length; i++) if (typeof item[i] === "object") item[i] = revive(item[i], buffer, base);
    return item;
  }
  const fields = item as Fields;
  if (Array.isArray(fields.$number)) return Number(fields.$number[0]);
  if (Array.isArray(fields.$array)) {
    const { 0: type, 1: offset, 2: length } = fields.$array as [keyof typeof ARRAYS, number, number];
    return new ARRAYS[type](buffer, base + offset, length);
  }
  if (Array.isArray(fields.$records)) {
    const [count, columns] = fields.$records as [number, Fields];
    const template = Object.fromEntries(Object.keys(columns).map((key) => [key, null]));
    const records = Array.from({ length: count }, (): Fields => ({ ...template }));
    for (const key in columns) {
      const column = revive(columns[key], buffer, base) as ArrayLike<unknown>;
      for (let i = 0; i < count; i++) records[i][key] = column[i];
    }
    return records;
  }
  for (const key in fields) if (typeof fields[key] === "object") fields[key] = revive(fields[key], buffer, base);
  return item;
}
