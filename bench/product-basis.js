// The product basis: how it grows along chains of water, C60, and the loss spectrum of silicon.
// Filters: chain, c60, silicon.
import { existsSync } from 'node:fs';
import { runJob } from 'greenwave';
import { gmresSettings, inHartree, moleculeGround, productsOf } from '#dist/job/orbital-response.js';
import { productPolarizability } from '#dist/response/products/molecule.js';
import { orbitalProblem } from '../test/support/orbitals.js';
import { fullerene, modelGround, waterChain } from '../test/support/products.js';
import { referencePath } from '../test/support/reference.js';

function timed(work) {
  const start = process.cpuUsage();
  const value = work();
  const { user, system } = process.cpuUsage(start);
  return [(user + system) / 1e6, value];
}

/** The least time of a point along z, and the last response. */
function measure(ground, frequencies) {
  const settings = { ...gmresSettings({}), ...inHartree(productsOf()) };
  const [setUp, prepared] = timed(() => productPolarizability.prepare({ ground, kernel: 'alda', settings }));
  const points = frequencies.map((frequency) =>
    timed(() => prepared.evaluate({ z: [frequency, 0.0055], directions: [[0, 0, 1]] })),
  );
  prepared.dispose();
  return { setUp, points: points.map(([seconds, response]) => ({ seconds, ...response })) };
}

async function chain() {
  const rows = [];
  for (const count of [8, 16, 32, 80]) {
    const { setUp, points } = measure(await modelGround(waterChain(count)), [0.2, 0.2, 0.2]);
    const [{ iterations, vertexEntries }, seconds] = [points[0], Math.min(...points.map((point) => point.seconds))];
    rows.push({ count, seconds, vertexEntries });
    const vertex = (8e-6 * vertexEntries).toFixed(1);
    console.log(
      `${count} waters: vertex ${vertex} MB, set-up ${setUp.toFixed(1)} s, ${seconds.toFixed(3)} s for a frequency in ${iterations} steps`,
    );
  }
  const power = (name) =>
    (Math.log(rows.at(-1)[name] / rows[0][name]) / Math.log(rows.at(-1).count / rows[0].count)).toFixed(2);
  console.log(
    `from 8 to 80: the vertex grows as N^${power('vertexEntries')}, the time as N^${power('seconds')} (limit 2.5)`,
  );
}

async function c60() {
  const problem = await orbitalProblem({
    atoms: fullerene,
    basis: 'dzp',
    pseudopotentials: { C: 'troullier-martins' },
  });
  const frequencies = [2, 3.7, 5.5, 7];
  const { setUp, points } = measure(
    await moleculeGround(problem, {}),
    frequencies.map((eV) => eV / 27.2114),
  );
  console.log(
    `C60 in DZP: ${points[0].products} products, vertex ${(8e-6 * points[0].vertexEntries).toFixed(0)} MB, set-up ${setUp.toFixed(0)} s`,
  );
  for (const [n, { seconds, iterations, dipoles }] of points.entries())
    console.log(
      `  ${frequencies[n]} eV: ${seconds.toFixed(2)} CPU s (limit 3) in ${iterations} steps, α = ${dipoles[0][2].map((x) => x.toFixed(1))}`,
    );
  console.log(
    `  peak memory, with the ground state: ${(process.resourceUsage().maxRSS / 1024).toFixed(0)} MB (limit 2000)`,
  );
}

async function silicon() {
  const file = referencePath('espresso', 'si.scf.in');
  if (!existsSync(file)) return console.log('silicon: skipped, without the reference files');
  const start = process.cpuUsage();
  const job = {
    task: 'dielectric',
    method: 'product-basis',
    system: { file, basis: { size: 'dzp', energyShift: 0.01 } },
    kernel: 'rpa',
    broadening: 0.6,
  };
  const frequencies = { from: 0, to: 30, count: 121 };
  const { results } = await runJob({ ...job, q: [-0.057725, 0, -0.057725], frequencies }, { workers: 0 });
  const { user, system } = process.cpuUsage(start);
  const peak = results.reduce((a, b) => (b.loss > a.loss ? b : a));
  console.log(
    `silicon, 121 frequencies with the ground state: ${((user + system) / 1e6).toFixed(1)} CPU s (Quantum ESPRESSO's stated time: 61 s)`,
  );
  console.log(
    `  loss ${peak.loss.toFixed(2)} at ${peak.frequency} eV (plane waves: 3.14 at 16.85), ε(q, 0) = ${results[0].epsilon[0].toFixed(2)} (11.39)`,
  );
}

const filters = process.argv.slice(2);
for (const [name, part] of Object.entries({ c60, silicon, chain }))
  if (filters.length === 0 || filters.includes(name)) await part();
