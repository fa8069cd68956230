/** The log of n choose k. */
function logChoose(n: number, k: number): number {
  let total = 0;
  for (let i = 0; i < Math.min(k, n - k); i++) total += Math.log((n - i) / (i + 1));
  return total;
}

/** The log of the chance that `hits` or more of `drawn` series have a trait that `marked` of `total` have (the hypergeometric tail). */
export function logChanceOfSharing(hits: number, drawn: number, marked: number, total: number): number {
  if (hits * total <= drawn * marked) return 0;
  let [term, terms] = [1, 1];
  for (let k = hits; k < Math.min(drawn, marked); k++) {
    term *= ((marked - k) * (drawn - k)) / ((k + 1) * (total - marked - drawn + k + 1));
    terms += term;
  }
  return logChoose(marked, hits) + logChoose(total - marked, drawn - hits) - logChoose(total, drawn) + Math.log(terms);
}
