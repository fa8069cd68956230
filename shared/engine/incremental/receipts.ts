import { createHash } from "node:crypto";
import { indices } from "../../math/statistics.ts";
import type { InputFile, ObjectStore } from "../../stores/stores.ts";
import { loadObject, saveObject } from "./heads.ts";

/** What every receipt says of a file that was read. */
export type Stamp = Pick<InputFile, "version" | "modifiedAt">;

export const stampOf = ({ version, modifiedAt }: InputFile): Stamp => ({ version, modifiedAt });

/** Of the text, after whatever `hash` has been given. */
export const hashOf = (text: string, hash = createHash("sha256")): string =>
  hash.update(text).digest("hex").slice(0, 32);

/** Under which hash a file's receipt is kept. */
export const placeOf = ({ key }: InputFile): string => hashOf(`key:${key}`);

/** A local file's version is only its size and its date, which `cp -p` sets at will. */
const isSame = (known: Stamp, { key, version, modifiedAt }: InputFile): boolean =>
  known.version === version && (key.includes("://") || (known.modifiedAt ?? modifiedAt) === modifiedAt);

type Entry<T> = readonly [hash: string, receipt: T];

/** A leaf has entries; a branch has the key of a node, or null, for each next hexadecimal digit. */
type Node<T> = { readonly entries: Readonly<Record<string, T>> } | { readonly children: readonly (string | null)[] };

const LEAF_SIZE = 256;
const DIGITS = indices(16).map((digit) => digit.toString(16));

/**
 * The files that a job has read: a trie of hexadecimal hashes. An update copies only the nodes on the way to its
 * entries, so it costs little however many there are, and takes effect when its new root is committed.
 */
export class Receipts<T extends Stamp> {
  readonly #objects: ObjectStore;
  readonly #root: string | undefined;
  readonly #isLive: (entry: T) => boolean;

  /** An entry that is no longer live is not found, and goes when its leaf is next written. */
  constructor(objects: ObjectStore, root: string | undefined, isLive: (entry: T) => boolean = () => true) {
    this.#isLive = isLive;
    this.#objects = objects;
    this.#root = root;
  }

  /** The files that the job has not met in this version, each with the receipt for an earlier one. None is opened. */
  async changedAmong<File extends InputFile>(files: readonly File[]): Promise<{ file: File; known?: T }[]> {
    const places = files.map(placeOf);
    const byPlace = await this.find(places);
    const all = files.map((file, i) => ({ file, known: byPlace.get(places[i]) }));
    return all.filter(({ file, known }) => !known || !isSame(known, file));
  }

  /** Those of the hashes that it holds. */
  async find(hashes: readonly string[]): Promise<Map<string, T>> {
    const found = new Map<string, T>();
    const visit = async (key: string | null | undefined, wanted: readonly string[], depth: number): Promise<void> => {
      if (!key || wanted.length === 0) return;
      const node = await loadObject<Node<T>>(this.#objects, key);
      if ("children" in node) {
        const under = (digit: string): string[] => wanted.filter((hash) => hash[depth] === digit);
        await Promise.all(DIGITS.map((digit, i) => visit(node.children[i], under(digit), depth + 1)));
      } else
        for (const hash of wanted)
          if (hash in node.entries && this.#isLive(node.entries[hash])) found.set(hash, node.entries[hash]);
    };
    await visit(this.#root, hashes, 0);
    return found;
  }

  /** Writes a version with these entries too, under keys that start with `prefix`. */
  async with(added: Entry<T>[], prefix: string): Promise<{ root?: string; written: string[]; replaced: string[] }> {
    const [written, replaced]: string[][] = [[], []];
    const write = async (key: string | null, some: readonly Entry<T>[], path: string): Promise<string | null> => {
      if (some.length === 0) return key;
      if (key) replaced.push(key);
      written.push(prefix + path);
      const node = key ? await loadObject<Node<T>>(this.#objects, key) : { entries: {} };
      const all =
        "entries" in node
          ? [...new Map([...Object.entries<T>(node.entries), ...some])].filter(([, entry]) => this.#isLive(entry))
          : some;
      if ("entries" in node && all.length <= LEAF_SIZE) {
        return saveObject(this.#objects, prefix + path, { entries: Object.fromEntries(all) });
      }
      const under = (digit: string): Entry<T>[] => all.filter(([hash]) => hash[path.length] === digit);
      const before = "children" in node ? node.children : [];
      const children = DIGITS.map((digit, i) => write(before[i] ?? null, under(digit), path + digit));
      return saveObject(this.#objects, prefix + path, { children: await Promise.all(children) });
    };
    return { root: (await write(this.#root ?? null, added, "")) ?? undefined, written, replaced };
  }
}
