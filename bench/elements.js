// The Poisson solve on finite elements, the mesh of a wide box, and one charge state of benzene. Times are CPU times.
import { readFileSync } from 'node:fs';
import { backendInfo } from 'greenwave';
import { parse } from 'yaml';
import { loadOfCharges } from '#dist/electrostatics/fem/fixed-charges.js';
import { ElementSpace } from '#dist/electrostatics/fem/space.js';
import { cube, electrostatics, gradedTree, inBohr, resultsOf } from '../test/support/elements.js';

const cpuSeconds = () => Object.values(process.cpuUsage()).reduce((sum, part) => sum + part) / 1e6;
const charges = [{ charge: 1, center: [0, 0, 0], width: 1 }];

async function benzene() {
  const example = parse(readFileSync(new URL('../examples/benzene-transistor.yaml', import.meta.url), 'utf8'));
  const start = cpuSeconds();
  const [{ iterations, settings }] = await resultsOf({ ...example, charges: [1], vacuum: false });
  const [seconds, bytes] = [cpuSeconds() - start, 1024 * process.resourceUsage().maxRSS];
  console.log(
    `benzene: ${seconds.toFixed(1)} s and ${(bytes / 1e9).toFixed(2)} GB for the cation in a transistor, with its mesh (target: 120 s, 2 GB); ${settings.unknowns} unknowns, ${settings.points} points, ${iterations} iterations`,
  );
}

async function width() {
  const counts = [];
  for (const side of [200, 2000]) {
    const environment = { unit: 'bohr', box: cube(side), walls: 0, charges, mesh: { tolerance: 5e-5 } };
    counts.push((await electrostatics(environment))[0].settings.unknowns);
  }
  console.log(
    `width: ${counts.join(' and ')} unknowns in boxes of 200 and 2000 bohr, a ratio of ${(counts[1] / counts[0]).toFixed(2)} (target: below 2)`,
  );
}

function poisson() {
  const environment = inBohr({
    box: cube(2000),
    walls: 0,
    charges,
    dielectrics: [{ box: [null, null, [-50, -3]], permittivity: 10 }],
    electrodes: [
      {
        box: [
          [7, null],
          [-10, 10],
          [-3, 20],
        ],
        potential: 0,
      },
    ],
  });
  const costs = [0.7, 0.4, 0.22].map((share) => {
    const tree = gradedTree(environment, [0, 0, 0], share, 2);
    const start = cpuSeconds();
    const space = new ElementSpace(tree, environment, 3);
    const load = loadOfCharges(space, environment.charges);
    const ready = cpuSeconds();
    space.solve({ load }, 1e-8);
    const [setup, solve] = [ready - start, cpuSeconds() - ready].map((seconds) => (1e6 * seconds) / space.unknowns);
    space.dispose();
    console.log(
      `poisson: ${space.unknowns} unknowns, ${space.iterations} iterations, ${setup.toFixed(2)} µs each to set up and ${solve.toFixed(2)} µs to solve`,
    );
    return { unknowns: space.unknowns, setup: setup * space.unknowns, solve: solve * space.unknowns };
  });
  const power = (name) => Math.log(costs[2][name] / costs[0][name]) / Math.log(costs[2].unknowns / costs[0].unknowns);
  console.log(`poisson: the times go as N^${power('setup').toFixed(2)} and N^${power('solve').toFixed(2)} (target: 1)`);
}

const filters = process.argv.slice(2);
console.log(`back end: ${backendInfo().backend}`);
// Benzene goes first, since it reports the peak of the process's memory.
for (const [name, run] of Object.entries({ benzene, width, poisson }))
  if (filters.length === 0 || filters.some((filter) => name.includes(filter))) await run();
