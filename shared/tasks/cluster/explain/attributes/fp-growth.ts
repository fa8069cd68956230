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

interface Node {
  readonly item: number;
  readonly parent?: Node;
  readonly sibling?: Node;
  child?: Node;
  count: number;
}

/** Every set that enough of the transactions contain, with its exact count; undefined if there are too many. */
export function frequentSets(transactions: readonly (readonly number[])[], bounds: Bounds): Itemset[] | undefined {
  const found: Itemset[] = [];

  function grow(base: readonly Itemset[], suffix: readonly number[]): boolean {
    const counts = new Map<number, number>();
    for (const { items, count } of base) for (const item of items) counts.set(item, (counts.get(item) ?? 0) + count);
    // With the commonest first, transactions share the longest prefixes.
    const frequent = [...counts].filter(([, count]) => count >= bounds.minCount).sort((a, b) => b[1] - a[1]);
    for (const [item, count] of frequent) found.push({ items: [item, ...suffix], count });
    if (found.length > bounds.maxSets) return false;
    if (suffix.length + 1 === bounds.maxSize) return true;
    const order = frequent.map(([item]) => item);
    return prefixTree(base, order).every((nodes, rank) => grow(nodes.map(pathTo), [order[rank], ...suffix]));
  }

  const all = transactions.map((items) => ({ items, count: 1 }));
  return grow(all, []) ? found : undefined;
}

/** Builds the tree of the items in `order`, and returns the nodes of each. */
function prefixTree(base: readonly Itemset[], order: readonly number[]): Node[][] {
  const ranks = new Map(order.map((item, rank) => [item, rank]));
  const nodes = order.map((): Node[] => []);
  const root: Node = { item: -1, count: 0 };
  for (const { items, count } of base) {
    const path = items.map((item) => ranks.get(item) ?? -1).filter((rank) => rank >= 0);
    let parent = root;
    for (const rank of path.sort((a, b) => a - b)) {
      let node = parent.child;
      while (node && node.item !== order[rank]) node = node.sibling;
      if (!node) {
        node = parent.child = { item: order[rank], parent, sibling: parent.child, child: undefined, count: 0 };
        nodes[rank].push(node);
      }
      node.count += count;
      parent = node;
    }
  }
  return nodes;
}

/** What lies above a node. Those of an item's nodes are its conditional base. */
function pathTo({ parent, count }: Node): Itemset {
  const items: number[] = [];
  for (let above = parent; above?.parent; above = above.parent) items.push(above.item);
  return { items, count };
}
