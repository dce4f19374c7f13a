// A minimum of a function of one variable, by golden sections.

const GOLDEN = (3 - Math.sqrt(5)) / 2;

/** The middle of `bracket` must lie lowest. Each step shrinks it to about 0.62 of its length. */
export function minimumWithin(
  f: (x: number) => number,
  bracket: readonly number[],
  steps: number,
): { place: number; value: number } {
  let [near, place, far] = bracket;
  let value = f(place);
  for (let step = 0; step < steps; step++) {
    if (Math.abs(far - place) < Math.abs(near - place)) [near, far] = [far, near];
    const trial = place + GOLDEN * (far - place);
    const found = f(trial);
    if (found < value) [near, place, value] = [place, trial, found];
    else far = trial;
  }
  return { place, value };
}
