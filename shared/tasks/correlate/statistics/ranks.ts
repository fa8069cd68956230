import { kernel } from "./kernel/pair.wasm.ts";

/** Ranks series of one length, from 0. Ties share their mean rank, and gaps stay NaN. */
export function ranker(length: number): (series: Float64Array) => Float32Array {
  const { call, arrays } = kernel.instantiate({
    values: [Float64Array, length],
    order: [Int32Array, length],
    spare: [Int32Array, length],
    counts: [Int32Array, 256],
  });
  const { values, order, spare, counts } = arrays;
  return (series) => {
    values.set(series);
    call.sortSteps(values.byteOffset, length, order.byteOffset, spare.byteOffset, counts.byteOffset);
    const ranks = new Float32Array(length).fill(Number.NaN);
    for (let first = 0, below = 0; first < length; ) {
      const value = series[order[first]];
      let end = first;
      while (end < length && series[order[end]] === value) end++;
      for (let i = first; i < end; i++) ranks[order[i]] = below + (end - first - 1) / 2;
      below += end - first;
      // A gap equals nothing.
      first = Math.max(end, first + 1);
    }
    return ranks;
  };
}

/** Ranks anew among the steps at which `partner` has a value too, without sorting. `counts` is one longer. */
export function narrowRanks(ranks: Float64Array, partner: Float64Array, counts: Int32Array): void {
  // Rounded down, a mean rank is still one that only its own ties have.
  counts.fill(0);
  for (let i = 0; i < ranks.length; i++) {
    if (Number.isNaN(ranks[i] + partner[i])) ranks[i] = Number.NaN;
    else counts[(ranks[i] | 0) + 1]++;
  }
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
  for (let i = 0; i < ranks.length; i++) {
    if (!Number.isNaN(ranks[i])) ranks[i] = (counts[ranks[i] | 0] + counts[(ranks[i] | 0) + 1] - 1) / 2;
  }
}
