// The gap and the conductance steps of an armchair graphene ribbon: node examples/graphene-ribbon.js [PLOT.svg]
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { buildModel, leadBands, renderPlot, transmission } from 'greenwave';

const [a, t, lines] = [2.46, 2.7, 13];
const system = buildModel({
  lattice: { name: 'honeycomb', constant: a },
  shape: {
    box: [
      [0, ((lines - 1) * a) / 2],
      [0, 40],
    ],
  },
  hoppings: -t,
  leads: [{ direction: '-y' }, { direction: '+y' }],
  units: { energy: 'eV', length: 'angstrom' },
});

if (process.argv[2]) {
  const bands = await leadBands({ system });
  const axes = { x: { label: 'wave number', unit: 'rad per cell' }, y: { label: 'energy', unit: 'eV' } };
  const data = { positions: bands.map((row) => row.waveNumber), energies: bands.map((row) => row.energies) };
  writeFileSync(process.argv[2], await renderPlot({ kind: 'bands', ...axes, ...data }));
}

// Subband p starts at t |1 + 2 cos(pπ / (N + 1))|.
const edges = Array.from(
  { length: lines },
  (_, p) => t * Math.abs(1 + 2 * Math.cos(((p + 1) * Math.PI) / (lines + 1))),
);
for (const { energy, transmission: T } of await transmission({ system, energies: { from: 0.1, to: 2.5, count: 25 } }))
  assert(Math.abs(T[1][0] - edges.filter((edge) => edge < energy).length) < 1e-9);
const [{ energies }] = await leadBands({ system, waveNumbers: [0] });
const gap = energies[lines] - energies[lines - 1];
console.log(`gap ${gap.toFixed(6)} eV`);
assert(Math.abs(gap - 2 * Math.min(...edges)) < 1e-9);
