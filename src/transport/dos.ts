// The density of states, shared out among the orbitals as Mulliken does.
import { block } from '../linalg/matrix.js';
import { locate } from '../linalg/sparse.js';
import { applyOverlap } from './device.js';
import { forEachWaveBatch, type Scattering } from './scattering.js';

/** Re(ψ* Sψ) / 2π over the scattering states of some columns. Bound states do not count. */
export function spectralDos(scattering: Scattering, from = 0, to: number = scattering.sources.cols): Float64Array {
  const { device, signs, sources, factorisation } = scattering;
  if (device.orthonormal && factorisation.density) {
    const weights = Float64Array.from(signs.slice(from, to), (sign) => sign / (2 * Math.PI));
    return factorisation.density(block(sources, 0, sources.rows, from, to - from), weights);
  }
  const dos = new Float64Array(device.h.rows);
  forEachWaveBatch(
    scattering,
    (waves, first) => {
      const left = waves.data;
      const right = applyOverlap(device, waves).data;
      for (let j = 0, at = 0; j < waves.cols; j++) {
        const weight = signs[first + j] / (2 * Math.PI);
        for (let i = 0; i < dos.length; i++, at += 2)
          dos[i] += weight * (left[at] * right[at] + left[at + 1] * right[at + 1]);
      }
    },
    from,
    to,
  );
  return dos;
}

/** The diagonal of Re(A S) / 2π with A = i (G - G†). It includes broadened bound states. */
function greenDos({ device: { s }, factorisation }: Scattering): Float64Array {
  const green = factorisation.inverse();
  const dos = new Float64Array(s.rows);
  for (let row = 0; row < s.rows; row++) {
    for (let at = s.rowStart[row]; at < s.rowStart[row + 1]; at++) {
      const [re, im] = [s.data[2 * at], s.data[2 * at + 1]];
      if (re === 0 && im === 0) continue;
      const mirror = locate(s, s.columns[at], row);
      dos[row] +=
        ((green[2 * at] - green[2 * mirror]) * im - (green[2 * at + 1] + green[2 * mirror + 1]) * re) / (2 * Math.PI);
    }
  }
  return dos;
}

/** States for each orbital and unit of energy. The device must have been factored with `keep`. */
export function localDos(scattering: Scattering): Float64Array {
  return scattering.broadening > 0 ? greenDos(scattering) : spectralDos(scattering);
}
