/**
 * The correlation that the strongest of so many pairs of independent series reaches by chance, if it is taken between
 * their changes. Neighbouring changes of noise share a value, which widens the variance by half (Bartlett's formula).
 */
export function chanceLevel(tries: number, points: number): number {
  return Math.tanh(Math.sqrt((1.5 * 2 * Math.log(tries)) / points));
}
