// Hall plateaus in a disordered bar with six terminals: node examples/hall-bar.js [PLOT.svg]
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { buildModel, renderPlot, transmission } from 'greenwave';

const system = buildModel({
  lattice: 'square',
  shape: [
    {
      box: [
        [-40, 40],
        [-15, 15],
      ],
    },
    {
      box: [
        [-30, 30],
        [-20, 20],
      ],
      where: 'abs(x) >= 10',
    },
  ],
  onsite: 4,
  hoppings: -1,
  disorder: 0.2,
  field: { flux: 'B' },
  leads: [
    { direction: '-x' },
    { direction: '+x' },
    { direction: '+y', where: 'x < 0 && y > 15' },
    { direction: '+y', where: 'x > 0 && y > 15' },
    { direction: '-y', where: 'x < 0 && y < -15' },
    { direction: '-y', where: 'x > 0 && y < -15' },
  ],
  parameters: { B: 0 },
});
const energy = 0.8;
// Landau level n lies near 4πB (n + 1/2), so `filling` of them lie below the energy.
const fieldAt = (filling) => energy / (4 * Math.PI * filling);
const scan = (B) =>
  transmission({
    system,
    energies: [energy],
    parameters: { B },
    outputs: ['resistances'],
    probes: [
      { current: [0, 1], voltage: [2, 4] },
      { current: [0, 1], voltage: [2, 3] },
    ],
  });

if (process.argv[2]) {
  const rows = await scan({ from: 0.005, to: 0.07, count: 131 });
  const x = rows.map((row) => row.parameters.B);
  const curves = ['Hall', 'longitudinal'].map((name, i) => ({ name, x, y: rows.map((row) => row.resistances?.[i]) }));
  const axes = { x: { label: 'field', unit: 'h/e per cell' }, y: { label: 'resistance', unit: 'h/e²' } };
  writeFileSync(process.argv[2], await renderPlot({ kind: 'curves', ...axes, curves }));
}

for (const [i, { resistances }] of (await scan([1, 2, 3].map(fieldAt))).entries()) {
  console.log(`filling ${i + 1}: Hall ${resistances[0].toFixed(5)}, longitudinal ${resistances[1].toFixed(5)} h/e²`);
  assert(Math.abs(resistances[0] - 1 / (i + 1)) < 1e-3 && Math.abs(resistances[1]) < 1e-3);
}
