// A spectrum of known lines, in the place of a method.
import { over } from '#dist/linalg/complex.js';

/** `lines` are [energy, strength]. */
export const modelSpectrum = (lines) => ({
  sample: async (frequencies, width) =>
    frequencies.map((frequency) => [
      lines.reduce(
        (sum, [energy, f]) =>
          sum + over([f, 0], [energy ** 2 - frequency ** 2 + width ** 2, -2 * frequency * width])[1],
        0,
      ),
    ]),
  strengthOf: ([strength]) => strength,
  on: (work) => work(),
});
