import { indices } from "../../math/statistics.ts";
import type { ObjectStore } from "../../stores/stores.ts";
import { loadObject, saveObject } from "./objects.ts";

type Entries<T> = Readonly<Record<string, T>>;

/** A leaf has entries; a branch has the key of a node, or null, for each next hexadecimal digit. */
type Node<T> = { readonly entries: Entries<T> } | { readonly children: readonly (string | null)[] };

const LEAF_SIZE = 256;
const DIGITS = indices(16).map((digit) => digit.toString(16));

/**
 * A map from hexadecimal hashes, kept in objects that never change. An update copies only the nodes on the way to its
 * entries, so it costs little however many there are, and takes effect when its new root is committed.
 */
export class Trie<T> {
  readonly #objects: ObjectStore;
  readonly #root: string | undefined;
  readonly #isLive: (entry: T) => boolean;

  /** An entry that is no longer live is not found, and goes when its leaf is next written. */
  constructor(objects: ObjectStore, root: string | undefined, isLive: (entry: T) => boolean = () => true) {
    this.#isLive = isLive;
    this.#objects = objects;
    this.#root = root;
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
  async with(
    added: Entries<T>,
    prefix: string,
  ): Promise<{ root: string | undefined; written: string[]; replaced: string[] }> {
    const [written, replaced]: string[][] = [[], []];
    const write = async (key: string | null, some: [string, T][], path: string): Promise<string | null> => {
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
      const children = DIGITS.map((digit, i) =>
        write(
          "children" in node ? node.children[i] : null,
          all.filter(([hash]) => hash[path.length] === digit),
          path + digit,
        ),
      );
      return saveObject(this.#objects, prefix + path, { children: await Promise.all(children) });
    };
    return { root: (await write(this.#root ?? null, Object.entries(added), "")) ?? undefined, written, replaced };
  }
}
