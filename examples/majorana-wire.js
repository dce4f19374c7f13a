// The zero-bias peak of a Rashba wire on a superconductor: node examples/majorana-wire.js [PLOT.svg]
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { buildModel, renderPlot, transmission } from 'greenwave';

const system = buildModel({
  lattice: 'chain',
  shape: { box: [[0, 4]] },
  spin: true,
  onsite: [
    { value: 2 },
    { value: 'zeeman', spin: 'x' },
    { value: -0.5, where: 'x < 1' },
    { value: 2, where: 'x == 1' },
  ],
  hoppings: [{ value: -1 }, { value: [0, '0.25 * dx'], spin: 'y' }],
  pairing: { value: 0.1, where: 'x >= 2' },
  leads: [{ direction: '-x' }, { direction: '+x' }],
  parameters: { zeeman: 0 },
});
const scan = async (zeeman, energies) =>
  (await transmission({ system, energies, parameters: { zeeman }, outputs: ['andreev'] })).map(
    (row) => row.andreev?.conductance[0][0],
  );

if (process.argv[2]) {
  const steps = (count, from, step) => Array.from({ length: count }, (_, i) => from + i * step);
  const [xs, ys] = [steps(121, -0.12, 0.002), steps(60, 0.0025, 0.005)];
  const all = await scan(ys, xs);
  const values = ys.map((_, i) => all.slice(i * xs.length, (i + 1) * xs.length));
  const axes = {
    x: { label: 'bias', unit: 't' },
    y: { label: 'Zeeman energy', unit: 't' },
    color: { label: 'dI/dV', unit: 'e²/h' },
  };
  writeFileSync(process.argv[2], await renderPlot({ kind: 'map', ...axes, xs, ys, values }));
}

// The wire is topological once the Zeeman energy exceeds the pairing.
const [trivial, topological] = await scan([0.05, 0.2], [0]);
console.log(
  `zero-bias conductance: ${trivial.toFixed(6)} e²/h when trivial, ${topological.toFixed(6)} e²/h when topological`,
);
assert(trivial < 0.2 && Math.abs(topological - 2) < 0.01);
