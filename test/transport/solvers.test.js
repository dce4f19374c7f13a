// The conformance suite of the device solvers.
import test from 'ava';
import { backendInfo, prepareTransport } from 'greenwave';
import { withBackend } from '#dist/linalg/backend.js';
import { tabulate } from '#dist/linalg/matrix.js';
import { toOpenSystem } from '#dist/model/system.js';
import { Scatterer } from '#dist/transport/scatterer.js';
import { SOLVERS } from '#dist/transport/solvers.js';
import { near } from '../support/helpers.js';
import { broadened, denseTransport, offDiagonal } from '../support/oracle.js';
import { generator, randomSystem, reordered } from '../support/random-systems.js';
import { bond, chainCell, squareCell, wire, zigzagCell } from '../support/systems.js';

function disordered(cell, length) {
  const random = generator(length);
  return wire(
    cell,
    length,
    Array.from({ length: cell.h0.rows * length }, (_, i) => [i, i, random.uniform(), 0]),
  );
}

const rodCell = {
  h0: tabulate(16, 16, (i, j) => (Math.abs(i - j) === 4 || (Math.abs(i - j) === 1 && i >> 2 === j >> 2) ? -1 : 0)),
  h1: tabulate(16, 16, (i, j) => (i === j ? -1 : 0)),
};
const strip = disordered(squareCell(9), 12);
const shapes = {
  strip,
  shuffled: reordered(strip, generator(1).shuffled(108)),
  field: disordered(squareCell(10, 0.2), 11),
  honeycomb: disordered(zigzagCell(5), 10),
  rod: disordered(rodCell, 7),
  'random graph with overlap': randomSystem(5, { overlap: true, size: 90 }),
  'real random graph with overlap': randomSystem(8, { complex: false, overlap: true, size: 90 }),
  hub: wire(chainCell, 80, Array.from({ length: 77 }, (_, i) => bond(40, i + (i > 38 ? 3 : 0), 0.1)).flat()),
  'only contacts': wire(squareCell(3), 2),
};
const cleanChannels = (width, energy) =>
  Array.from(
    { length: width },
    (_, n) => Math.abs(4 - 2 * Math.cos(((n + 1) * Math.PI) / (width + 1)) - energy) < 2,
  ).filter(Boolean).length;

for (const backend of backendInfo().available) {
  for (const solver of Object.keys(SOLVERS)) {
    const solve = (system, energy, outputs = ['dos']) =>
      prepareTransport({ system, solver, backend, outputs }).solve(energy);

    test(`${solver} on ${backend} agrees with dense matrices, without falling back`, (t) => {
      for (const [name, shape] of Object.entries(shapes)) {
        for (const onDevice of [0, 0.01]) {
          const system = broadened(shape, 1e-3, onDevice);
          const [result, expected] = [solve(system, 0.93), denseTransport(system, 0.93)];
          t.is(result.solver, solver, name);
          near(
            t,
            [offDiagonal(result.transmission), result.dos / expected.dos],
            [expected.transmission, 1],
            1e-9,
            name,
          );
        }
      }
    });

    test(`${solver} on ${backend} is right where closed parts of a clean lattice are singular`, (t) => {
      const clean = wire(squareCell(40), 45);
      for (const energy of [2, 4, 3, 4 + 1e-8, 2 + 1e-5, 4 - 1e-3]) {
        const result = solve(clean, energy, energy === 4 ? ['dos'] : []);
        near(t, result.transmission[1][0], cleanChannels(40, energy), 1e-9, `E = ${energy}`);
        t.is(result.solver, solver);
        const speeds = Array.from({ length: 40 }, (_, n) => 2 * Math.sin(((n + 1) * Math.PI) / 41));
        if (energy === 4)
          near(
            t,
            result.dos,
            speeds.reduce((sum, speed) => sum + 45 / (Math.PI * speed), 0),
            1e-7,
          );
      }
    });

    test(`${solver} on ${backend} takes new matrices on the same or another pattern`, (t) => {
      withBackend(backend, () => {
        const scatterer = new Scatterer(toOpenSystem(strip), { solver });
        for (const system of [
          strip,
          disordered(squareCell(9, 0.1), 12),
          broadened(strip, 0, 0.1),
          shapes.honeycomb,
          strip,
        ]) {
          scatterer.setSystem(toOpenSystem(system));
          near(
            t,
            scatterer.solve(0.8).transmission,
            prepareTransport({ system, solver: 'sparse-lu' }).solve(0.8).transmission,
            1e-10,
          );
        }
        scatterer.dispose();
      });
    });
  }

  test(`a singular device falls back to sparse LU on ${backend}, and says so`, (t) => {
    const result = prepareTransport({
      system: { ...strip, device: { size: 109, h: strip.device.h.concat([[108, 108, 1, 0]]) } },
      backend,
    }).solve(1);
    t.like(result, { solver: 'sparse-lu', fallbacks: ['sparse-lu', 'bound-state'] });
    near(t, result.transmission, prepareTransport({ system: strip }).solve(1).transmission, 1e-10);
  });
}
