// Builds S and H of a periodic box of water at the density of the liquid. Prints the time and the added memory.
import { OrbitalModel } from '#dist/dft/orbitals/model.js';
import { orbitalProblem, water } from '../../test/support/orbitals.js';

/** In Å, between molecules. */
const STEP = 3.1;

function boxOf(counts) {
  const atoms = [];
  for (let n = 0; n < counts[0] * counts[1] * counts[2]; n++) {
    const place = [n % counts[0], Math.floor(n / counts[0]) % counts[1], Math.floor(n / (counts[0] * counts[1]))];
    for (const [label, ...r] of water) atoms.push([label, ...place.map((i, axis) => STEP * i + r[(axis + n) % 3])]);
  }
  const cell = counts.map((count, i) => counts.map((_, j) => (i === j ? STEP * count : 0)));
  return orbitalProblem({ atoms, cell, basis: 'dzp', mesh: { grid: counts.map((count) => 32 * count) } });
}

function build(problem, tables) {
  const model = new OrbitalModel(problem, { tables });
  model.meanField([model.atomicMatrix()]);
  return model;
}

// The tables of the species do not depend on the size.
const { tables } = build(await boxOf([1, 1, 1]));
const problem = await boxOf(process.argv[2].split(',').map(Number));
const [memory, time] = [process.memoryUsage.rss(), process.cpuUsage()];
build(problem, tables);
const { user, system } = process.cpuUsage(time);
const megabytes = process.resourceUsage().maxRSS / 1024 - memory / 2 ** 20;
console.log(JSON.stringify({ molecules: problem.atoms.length / 3, seconds: (user + system) / 1e6, megabytes }));
