// Conductance steps of a point contact: node examples/point-contact.js [PLOT.svg]
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { buildModel, renderPlot, transmission } from 'greenwave';

const system = buildModel({
  lattice: 'square',
  shape: {
    box: [
      [-40, 40],
      [-12, 12],
    ],
  },
  onsite: [{ value: 4 }, { value: 'gate * exp(-(x / 14)^2) * (1 + (y / 6)^2)', in: 'device' }],
  hoppings: -1,
  leads: [{ direction: '-x' }, { direction: '+x' }],
  parameters: { gate: 0 },
});
const rows = await transmission({ system, energies: [0.5], parameters: { gate: { from: 0, to: 0.5, count: 51 } } });
const curve = { x: rows.map((row) => row.parameters.gate), y: rows.map((row) => row.transmission[1][0]) };

if (process.argv[2]) {
  const axes = { x: { label: 'gate', unit: 't' }, y: { label: 'conductance', unit: 'e²/h' } };
  writeFileSync(process.argv[2], await renderPlot({ kind: 'curves', ...axes, curves: [curve] }));
}

// In the saddle, mode n opens at gate + (2n + 1) √gate / 6. At these gates the energy lies between two such thresholds.
const plateaus = [0.32, 0.2, 0.13].map((gate) => curve.y[Math.round(gate * 100)]);
console.log(`plateaus at ${plateaus.map((value) => value.toFixed(3)).join(', ')} e²/h`);
for (const [n, value] of plateaus.entries()) assert(Math.abs(value - (n + 1)) < 0.02);
