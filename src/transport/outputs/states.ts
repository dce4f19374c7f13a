import { fixedPhases } from '../../leads/waves.js';
import type { Complex } from '../../linalg/complex.js';
import { multiply } from '../../linalg/dense.js';
import { svd } from '../../linalg/eigen.js';
import { block, type Matrix, pickColumns, pickRows, range, scaleColumns, toComplexList } from '../../linalg/matrix.js';
import { requireFields, requireInteger } from '../../options.js';
import { limit, type Observation, type OutputKind, requireIndex, unsupported } from '../output.js';
import type { Solved } from '../scatterer.js';

/** The waves of some sources, as one list of amplitudes for each. */
function wavesOf(observation: Observation, sourcesOf: (solved: Solved) => Matrix): Complex[][] {
  const { cols } = sourcesOf(observation.solved);
  if (cols === 0) return [];
  const data = limit(observation, (solved) => solved.factorisation.waves(sourcesOf(solved)).data);
  const length = data.length / cols;
  return range(cols).map((j) => toComplexList(data.subarray(j * length, (j + 1) * length)));
}

/** `states[lead][mode][orbital]`: the wave that an incoming mode of unit flux makes in the device. */
export const states: OutputKind<Complex[][][]> = {
  waves: true,
  modes: true,
  compute: (observation) =>
    observation.system.leads.map((_, lead) =>
      wavesOf(observation, ({ sources, offsets }) =>
        block(sources, 0, sources.rows, offsets[lead], offsets[lead + 1] - offsets[lead]),
      ),
    ),
};

export interface Eigenchannel {
  transmission: number;
  /** On each orbital, for unit incoming flux. */
  state: Complex[];
}

/** The incoming waves that diagonalise t†t, the most open first. */
export const eigenchannels: OutputKind<Eigenchannel[]> = {
  waves: true,
  setting: 'eigenchannels',
  check({ eigenchannels: settings = {} }, { leads }) {
    requireFields(settings, ['from', 'to', 'count'], 'eigenchannels');
    const { from = 0, to = 1, count = 1 } = settings;
    requireInteger(count, 'eigenchannels.count', 1);
    if (requireIndex(from, leads.length, 'eigenchannels.from') === requireIndex(to, leads.length, 'eigenchannels.to'))
      unsupported('the channels start and end in one lead', 'Give "from" and "to" different leads');
  },
  compute(observation) {
    const { from = 0, to = 1, count = 4 } = observation.context.eigenchannels ?? {};
    const { matrix, offsets, signs } = observation.solved;
    // Γ of a broadened lead may have negative parts as small as the broadening. They carry no channel.
    const [rows, cols] = [to, from].map((lead) =>
      range(offsets[lead + 1] - offsets[lead], offsets[lead]).filter((j) => signs[j] > 0),
    );
    if (rows.length === 0 || cols.length === 0) return [];
    const { values, v } = svd(pickRows(pickColumns(matrix, cols), rows));
    const mixtures = block(v, 0, v.rows, 0, Math.min(count, v.cols));
    const fixed = scaleColumns(mixtures, fixedPhases(mixtures));
    const waves = wavesOf(observation, ({ sources }) => multiply(pickColumns(sources, cols), fixed));
    return waves.map((state, n) => ({ transmission: values[n] ** 2, state }));
  },
};
