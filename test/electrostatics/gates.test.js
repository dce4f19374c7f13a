import test from 'ava';
import { addEnvironment, buildModel, transmission } from 'greenwave';
import { resultsOf } from '../support/elements.js';
import { near } from '../support/helpers.js';

const wire = {
  lattice: 'square',
  shape: {
    box: [
      [0, 7],
      [-2, 2],
    ],
  },
  hoppings: -1,
  disorder: 1,
  leads: [{ direction: '-x' }, { direction: '+x' }],
  parameters: { gate: 0 },
};
/** The potential is gate × (y + 5) / 10. */
const plates = {
  box: [
    [-5, 12],
    [-5, 5],
    [-1, 1],
  ],
  walls: { '-y': 0, '+y': 'gate' },
};
const scan = { energies: [-0.4, 0.7], parameters: { gate: [0.9, -0.5] } };
const valuesOf = (rows) => rows.map((row) => row.transmission);
const through = async (system, options = scan) => valuesOf(await transmission({ system, ...options, workers: 0 }));
const energy = '-gate * (y + 5) / 10';

for (const [name, extra, same] of [
  ['one orbital', {}, {}],
  ['spin', { spin: true }, {}],
  ['holes', { pairing: { value: 0.3, in: 'device' }, chemicalPotential: 0.2 }, {}],
  ['an overlap', { overlaps: 0.1 }, { hoppings: `-1 + 0.1 * ${energy}` }],
])
  test(`plates beside a wire with ${name} act as their formula does, in the leads too`, async (t) => {
    const gated = addEnvironment({ system: buildModel({ ...wire, ...extra }), environment: plates, onWarning: t.fail });
    near(t, await through(gated), await through(buildModel({ ...wire, ...extra, ...same, onsite: energy })), 1e-4);
  });

test('in a job, volts and charges become the units of the model', async (t) => {
  const units = { energy: 'meV', length: 'nm' };
  const charges = [{ charge: 1e-4, box: [null, [5, 5], null] }];
  const environment = { ...plates, walls: { '-y': 'gate / 1000' }, charges };
  // 4π σ, with e² = 1439.9645 meV nm.
  const onsite = `-gate - ${(4 * Math.PI * 1439.9645e-4) / 34} * (y + 5)`;
  const [gated, plain] = [{ environment }, { onsite }].map((part) => ({
    task: 'transmission',
    system: { ...wire, units, ...part },
    ...scan,
  }));
  near(t, valuesOf(await resultsOf(gated)), valuesOf(await resultsOf(plain)), 1e-4);
});

test('a potential that still changes along a lead gets a warning', (t) => {
  const warnings = [];
  const environment = { ...plates, walls: { '-x': 0, '+x': 'gate' } };
  addEnvironment({ system: buildModel(wire), environment, onWarning: (text) => warnings.push(text) });
  t.regex(warnings.join('\n'), /along lead 0.*\n.*along lead 1/);
});

test('what does not fit the model is refused', (t) => {
  const refused = (environment, message, extra) =>
    t.throws(() => addEnvironment({ system: buildModel({ ...wire, ...extra }), environment }), { message });
  refused(
    {
      ...plates,
      box: [
        [1, 12],
        [-5, 5],
        [-1, 1],
      ],
    },
    /site at \(0, -2, 0\) lies outside/,
  );
  refused({ ...plates, charges: [{ charge: 1, center: [0, 0, 0], width: 1 }] }, /units/);
  refused({ ...plates, walls: 0 }, /nothing makes a potential/);
  refused(plates, /varies along a period/, { periodic: [[0, 5]] });
});
