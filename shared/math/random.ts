/** Uniform numbers in [0, 1). */
export type Random = () => number;

/** It gives a signed word, which unlike an unsigned one needs no number on the heap. */
function mix(word: number): number {
  let h = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
  return h ^ (h >>> 16);
}

const shareOf = (word: number): number => (word >>> 0) / 2 ** 32;

/** A generator that depends only on its seed and purpose, so that one use never shifts the draws of another. */
export function seededRandom(seed: number, purpose = ""): Random {
  let state = hashUnit(purpose, seed) * 2 ** 32;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    return shareOf(mix(state));
  };
}

/** A text's fixed place in [0, 1). Shards and samples are drawn by it, which makes them blind to the input's order. */
export function hashUnit(text: string, seed = 0): number {
  let high = mix(seed + 0x3c6ef372);
  let low = mix((high + 0x9e3779b9) | 0);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    high = Math.imul(high ^ code, 0x9e3779b1) ^ (high >>> 15);
    low = Math.imul(low ^ code, 0x5f356495) ^ (low >>> 13);
  }
  return shareOf(mix(high ^ mix(low))) + (mix((low + high) | 0) >>> 11) / 2 ** 53;
}

/** Another draw from a hash, independent of it for practical purposes. */
export function redraw(unit: number, purpose: number): number {
  return shareOf(mix(mix((unit * 2 ** 32 + Math.imul(purpose, 0x9e3779b9)) | 0) ^ ((unit * 2 ** 53) % 2 ** 21)));
}

/** A standard normal draw (Box-Muller). */
export function gaussian(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
