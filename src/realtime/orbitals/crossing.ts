// One time step of any channels, for one guess after another of the Hamiltonian at its end.
import { multiply } from '../../linalg/dense.js';
import type { Drive } from './coupling.js';
import { type Frame, within } from './frame.js';
import { padeStep } from './pade.js';
import type { Orbitals, Stepping } from './run.js';

export interface Departure {
  channels: Orbitals[];
  /** At the start, by spin. */
  hamiltonians: Float64Array[];
  /** At the start and at the end. */
  drives: [Drive, Drive];
}

export interface Arrival {
  channels: Orbitals[];
  densityMatrices: Float64Array[];
}

export function crossing(
  [earlier, later]: [Frame, Frame],
  { channels, hamiltonians, drives }: Departure,
  stepping: Stepping,
): (guess: Float64Array[]) => Arrival {
  const carried = later.carried(earlier);
  const starts = channels.map((channel) => ({
    states: earlier.components(channel),
    from: within(earlier.space(channel.k).basis, earlier.hamiltonian(hamiltonians, channel, drives[0])),
    basis: carried(channel.k),
  }));
  return (guess) => {
    const arrived = channels.map((channel, c) => {
      const { states, from, basis } = starts[c];
      const to = within(basis, later.hamiltonian(guess, channel, drives[1]));
      return { ...channel, vectors: multiply(basis, padeStep(states, from, to, stepping)) };
    });
    return { channels: arrived, densityMatrices: later.densityMatrices(arrived) };
  };
}
