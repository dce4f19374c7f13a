// Aharonov-Bohm oscillations of a ring of radius 100 nm: node examples/aharonov-bohm.js [PLOT.svg]
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { buildModel, renderPlot, transmission } from 'greenwave';

const hopping = 568.654 / 4 ** 2; // ħ² / 2ma² in meV, for GaAs on a grid of 4 nm
const system = buildModel({
  lattice: { name: 'square', constant: 4 },
  shape: { circle: { radius: 112 } },
  holes: { circle: { radius: 88 } },
  onsite: 4 * hopping,
  hoppings: -hopping,
  field: { tesla: 'B' },
  leads: ['-x', '+x'].map((direction) => ({ direction, where: 'abs(y) <= 10' })),
  parameters: { B: 0 },
  units: { energy: 'meV', length: 'nm' },
});
const rows = await transmission({ system, energies: [14], parameters: { B: { from: 0, to: 0.6, count: 81 } } });
const [x, y] = [rows.map((row) => row.parameters.B), rows.map((row) => row.transmission[1][0])];

if (process.argv[2]) {
  const axes = { x: { label: 'field', unit: 'T' }, y: { label: 'conductance', unit: 'e²/h' } };
  writeFileSync(process.argv[2], await renderPlot({ kind: 'curves', ...axes, curves: [{ x, y }] }));
}

// At half a flux quantum the two arms cancel, and again with each further quantum.
const zeros = x.filter((_, i) => y[i] < y[i - 1] && y[i] < y[i + 1] && y[i] < 0.1);
const period = (zeros.at(-1) - zeros[0]) / (zeros.length - 1);
const expected = 4135.668 / (Math.PI * 100 ** 2); // h/e over the area, in T
console.log(`period ${period.toFixed(4)} T; h/e over the area of the ring is ${expected.toFixed(4)} T`);
assert(Math.abs(period / expected - 1) < 0.02);
