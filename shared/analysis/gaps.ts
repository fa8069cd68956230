/** The mean at some places, leaving out NaN. It is NaN if they all are. */
export function meanAt(values: ArrayLike<number>, places: readonly number[]): number {
  let total = 0;
  let count = 0;
  for (let i = 0; i < places.length; i++) {
    if (Number.isNaN(values[places[i]])) continue;
    total += values[places[i]];
    count++;
  }
  return total / count;
}
