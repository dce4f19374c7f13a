// Interpolated diatomic integrals, and a potential curve of H2. Times are CPU times.
import { backendInfo, sturmianStates } from 'greenwave';
import { DiatomicTable } from '#dist/sturmian/diatomic-table.js';
import { readMolecule } from '#dist/sturmian/read-molecule.js';

const cpuSeconds = () => Object.values(process.cpuUsage()).reduce((sum, part) => sum + part) / 1e6;
const system = {
  atoms: [
    ['H', 0, 0, 0],
    ['H', 0, 0, 0.74],
  ],
  basis: { n: 2 },
};

function interpolation() {
  const table = new DiatomicTable(readMolecule({ system }).orbitals);
  const [batches, size] = [20000, table.at(2).length];
  const start = cpuSeconds();
  for (let i = 0; i < batches; i++) table.at(2 + (1.9 * i) / batches);
  const each = (1e9 * (cpuSeconds() - start)) / batches;
  console.log(
    `interpolation: ${(each / size).toFixed(1)} ns for each of ${size} integrals in a batch (target: 50 ns), of which ${table.distinctAt(2)} are distinct`,
  );
}

async function curve() {
  const start = cpuSeconds();
  const rows = await sturmianStates({ system, distances: { from: 0.3, to: 5, count: 50 }, workers: 0 });
  const seconds = cpuSeconds() - start;
  const lowest = Math.min(...rows.map(({ states }) => states[0].energy));
  console.log(
    `curve: ${seconds.toFixed(2)} s for 50 points of H2 with n ≤ 2 (target: 10 s), lowest ${lowest.toFixed(4)} eV`,
  );
}

const filters = process.argv.slice(2);
console.log(`back end: ${backendInfo().backend}`);
for (const [name, run] of Object.entries({ curve, interpolation }))
  if (filters.length === 0 || filters.some((filter) => name.includes(filter))) await run();
