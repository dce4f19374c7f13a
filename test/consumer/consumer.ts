// A user's program, which .ci/steps/install.sh compiles and runs beside an installed package. Its argument is the back end.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { buildModel, createPool, GreenwaveError, runJob, transmission } from 'greenwave';

const system = buildModel({
  lattice: 'square',
  shape: { cells: [10, 4] },
  onsite: 4,
  hoppings: -1,
  leads: [{ direction: '-x' }, { direction: '+x' }],
});
// With a pool, every point runs on a worker.
const pool = createPool({ workers: 2 });
const results = await transmission({ system, energies: [1, 2], pool });
await pool.close();
const steps: (number | undefined)[] = results.map((result) =>
  result.error ? undefined : Math.round(1e9 * result.transmission[1][0]) / 1e9,
);
assert.deepEqual(steps, [1, 2]);

assert.equal((await runJob('transmission.yaml')).backend, process.argv[2]);
await assert.rejects(
  runJob({ task: 'nothing' }),
  (error) => error instanceof GreenwaveError && error.code === 'BAD_JOB',
);
// @ts-expect-error: a misspelt option is an error of type.
await assert.rejects(async () => transmission({ system, energy: [1] }));
assert.ok(createRequire(import.meta.url)('greenwave/job.schema.json').anyOf.length > 0);
