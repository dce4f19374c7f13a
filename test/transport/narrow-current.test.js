import test from 'ava';
import { current } from 'greenwave';
import { near } from '../support/helpers.js';

test('the current through a level of width 1e-8 is found from its tails', async (t) => {
  const lead = { size: 1, h0: [], h1: [[0, 0, -1, 0]], coupling: [[0, 0, 1e-4, 0]] };
  const system = { device: { size: 1, h: [[0, 0, 0.1234, 0]] }, leads: [lead, lead] };
  const [{ currents }] = await current({ system, chemicalPotential: 0, bias: 1, workers: 0 });
  near(t, currents[0] / (2e-8 * Math.PI * Math.sqrt(1 - 0.1234 ** 2 / 4)), 1, 1e-5);
});
