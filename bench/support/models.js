// The benchmark models. Hopping is -1, disorder is uniform in [-1/2, 1/2), and two clean leads continue the device along x.
import { buildModel } from 'greenwave';

const between = (lattice, cells, onsite, { seed = 1, disorder = 1, ...rest }) =>
  buildModel({
    lattice,
    shape: { cells },
    onsite,
    hoppings: -1,
    disorder,
    seed,
    leads: [{ direction: '-x' }, { direction: '+x' }],
    ...rest,
  });

/** n × n sites. With `flux`, ⟨x+1, y|H|x, y⟩ = -exp(-2πi flux y), which is a field along -z. */
export const square = (n, { flux = 0, ...options } = {}) =>
  between('square', [n, n], 4, { ...options, field: { flux: -flux } });

export const zigzag = (cells, chains, options = {}) => between('honeycomb', [cells, chains], 0, options);

export const cubic = (nx, ny, nz, options = {}) => between('cubic', [nx, ny, nz], 6, options);
