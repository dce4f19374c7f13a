import test from 'ava';
import { transient } from 'greenwave';
import { cellsReached } from '#dist/transient/waves/light-cone.js';
import { near } from '../support/helpers.js';
import { chainCell, wire } from '../support/systems.js';
import { column } from '../support/transients.js';

/** On a chain with a hopping of 1, an amplitude n sites from its start is this Bessel function of 2t. */
function bessel(n, x) {
  let sum = 0;
  for (let i = 0; i < 512; i++) sum += Math.cos((n * i * Math.PI) / 256 - x * Math.sin((i * Math.PI) / 256));
  return Math.abs(sum / 512);
}

test('beyond the light cone a wave on a chain is negligible, and not far inside it', (t) => {
  for (const time of [0.5, 5, 50]) {
    const cells = cellsReached(2, time, 0, Math.log(1e8));
    t.true(bessel(cells, 2 * time) < 1e-8);
    t.true(bessel(cells - 7, 2 * time) > 1e-8);
  }
});

test('leads that are cut short for a long device give the current of long absorbing ones', async (t) => {
  const job = {
    system: wire(chainCell, 40),
    chemicalPotential: 0.3,
    drive: [{ orbitals: [20], potential: 0.8 }],
    times: [10, 20, 30],
    observe: { flow: { current: [[24, 25]] } },
    workers: 0,
  };
  const [plain, absorbed] = [await transient(job), await transient({ ...job, absorberCells: 40, bufferCells: 40 })];
  near(t, column(plain, 'flow'), column(absorbed, 'flow'), 2e-7);
  t.like(plain[0].settings, { absorberCells: 0, bufferCells: 0 });
  t.true(plain[0].settings.plainCells > 10);
  t.like(absorbed[0].settings, { absorberCells: 40, bufferCells: 40, plainCells: undefined });
});
