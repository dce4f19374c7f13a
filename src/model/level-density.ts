// The density of states of discrete levels, each spread into a Gaussian.

/** Beyond this many deviations a Gaussian is below the rounding of its peak. */
const TAIL = 9;

/** Adds `weight` states for each of the ascending `levels`. `smearing` is the standard deviation. */
export function addLevels(
  dos: Float64Array,
  energies: ArrayLike<number>,
  levels: readonly number[],
  weight: number,
  smearing: number,
): void {
  const height = weight / (smearing * Math.sqrt(2 * Math.PI));
  for (let i = 0, first = 0; i < dos.length; i++) {
    const lowest = energies[i] - TAIL * smearing;
    while (first > 0 && levels[first - 1] >= lowest) first--;
    while (first < levels.length && levels[first] < lowest) first++;
    for (let n = first; n < levels.length && levels[n] <= energies[i] + TAIL * smearing; n++)
      dos[i] += height * Math.exp(-(((levels[n] - energies[i]) / smearing) ** 2) / 2);
  }
}
