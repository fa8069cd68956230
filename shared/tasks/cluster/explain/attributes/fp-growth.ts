// Frequent item sets without candidate generation (Han, Pei and Yin, 2000).

export interface Itemset {
  readonly items: readonly number[];
  readonly count: number;
}

export interface Bounds {
  readonly minCount: number;
  readonly maxSize: number;
  /** The search gives up on finding more than this. */
  readonly maxSets: number;
}

/** Calls back with each transaction's distinct items, and how often it occurs. */
type Transactions = (visit: (items: readonly number[], count: number) => void) => void;

interface Node {
  readonly item: number;
  readonly parent: Node | null;
  /** The node before it that has the same item. */
  readonly twin: Node | null;
  readonly sibling: Node | null;
  child: Node | null;
  count: number;
}

/** Every set that enough of the transactions contain, with its exact count; undefined if there are too many. */
export function frequentSets(transactions: readonly (readonly number[])[], bounds: Bounds): Itemset[] | undefined {
  const found: Itemset[] = [];

  function grow(base: Transactions, suffix: readonly number[]): boolean {
    const frequent = frequentItems(base, bounds.minCount);
    for (const [item, count] of frequent) found.push({ items: [item, ...suffix], count });
    if (found.length > bounds.maxSets) return false;
    if (suffix.length + 1 === bounds.maxSize) return true;
    const order = frequent.map(([item]) => item);
    return prefixTree(base, order).every((last, rank) => grow(pathsTo(last), [order[rank], ...suffix]));
  }

  const all: Transactions = (visit) => {
    for (const items of transactions) visit(items, 1);
  };
  return grow(all, []) ? found : undefined;
}

/** With their counts, commonest first: in that order transactions share the longest prefixes. */
function frequentItems(base: Transactions, minCount: number): [item: number, count: number][] {
  const counts = new Map<number, number>();
  base((items, count) => {
    for (const item of items) counts.set(item, (counts.get(item) ?? 0) + count);
  });
  return [...counts].filter(([, count]) => count >= minCount).sort((a, b) => b[1] - a[1]);
}

/** Builds the tree of the items in `order`, and returns the last node of each. */
function prefixTree(base: Transactions, order: readonly number[]): (Node | null)[] {
  const ranks = new Map(order.map((item, rank) => [item, rank]));
  const last = order.map((): Node | null => null);
  const root: Node = { item: -1, parent: null, twin: null, sibling: null, child: null, count: 0 };
  base((items, count) => {
    const path = items.map((item) => ranks.get(item) ?? -1).filter((rank) => rank >= 0);
    let parent = root;
    for (const rank of path.sort((a, b) => a - b)) {
      let node = parent.child;
      while (node && node.item !== order[rank]) node = node.sibling;
      if (!node) {
        node = { item: order[rank], parent, twin: last[rank], sibling: parent.child, child: null, count: 0 };
        last[rank] = node;
        parent.child = node;
      }
      node.count += count;
      parent = node;
    }
  });
  return last;
}

/** An item's conditional base: what lies above each of its nodes. */
function pathsTo(last: Node | null): Transactions {
  return (visit) => {
    for (let node = last; node; node = node.twin) {
      const path: number[] = [];
      for (let above = node.parent; above?.parent; above = above.parent) path.push(above.item);
      visit(path, node.count);
    }
  };
}
