// A ribbon wound once round a cylinder: node examples/helix.js [PLOT.svg]
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { buildRibbon, devicePlot, renderPlot, transmission } from 'greenwave';

const turn = 2 * Math.PI * 40;
const system = buildRibbon({
  surface: { helix: { radius: 40, pitch: turn, width: (83 * turn) / 252 } },
  u: { from: 0, to: turn, count: 253 },
  v: { from: -Math.PI, to: Math.PI, count: 253 },
  closed: true,
  mass: 0.067,
  field: { tesla: [0, 2, 0] },
});
const [result] = await transmission({ system, energies: [8], outputs: process.argv[2] ? ['density', 'currents'] : [] });

if (process.argv[2]) writeFileSync(process.argv[2], await renderPlot(devicePlot({ system, result })));

// Novakovic, Akis and Knezevic find that two of the three modes pass. The digits are from a NumPy program on this grid.
console.log(`${result.transmission[1][0].toFixed(6)} of ${result.channels[0]} modes pass at 2 T`);
assert(Math.abs(result.transmission[1][0] - 1.976755) < 1e-4);
