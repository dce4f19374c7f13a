import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import { greenwave, near, scratch } from '../support/helpers.js';

const folder = new URL('../data/transport/', import.meta.url);

for (const name of readdirSync(folder).filter((file) => file.endsWith('.json'))) {
  const { device, leads, results } = JSON.parse(readFileSync(new URL(name, folder), 'utf8'));
  for (const settings of [{}, { leadMethod: 'schur', solver: 'sparse-lu' }, { leadMethod: 'svd' }]) {
    test.serial(`${name} agrees with Kwant through the command, with ${JSON.stringify(settings)}`, async (t) => {
      const job = {
        task: 'transmission',
        system: { device, leads },
        energies: results.map(({ energy }) => energy),
        outputs: ['dos'],
        ...settings,
      };
      const { status, stdout, stderr } = await greenwave([
        'run',
        scratch(t, { 'job.json': job })('job.json'),
        '--json',
      ]);
      t.is(status, 0, stderr);
      const obtained = JSON.parse(stdout).results;
      results.forEach(({ energy, channels, transmission, dos }, i) => {
        t.deepEqual(obtained[i].channels, channels, `E = ${energy}`);
        near(t, obtained[i].transmission, transmission, 1e-8, `T at E = ${energy}`);
        near(t, obtained[i].dos, dos, 1e-8 * dos, `DOS at E = ${energy}`);
      });
    });
  }
}
