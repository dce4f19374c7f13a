// Times one benchmark model, given as JSON, and prints the CPU seconds and the answers as JSON.
import { withBackend } from '#dist/linalg/backend.js';
import { forEachEntry, SparseBuilder } from '#dist/linalg/sparse.js';
import { membersOf } from '#dist/model/families.js';
import { localDos } from '#dist/transport/dos.js';
import { Scatterer } from '#dist/transport/scatterer.js';
import { generator } from '../../test/support/random-systems.js';
import { peakMegabytes } from './memory.js';
import { cubic, square, zigzag } from './models.js';

const {
  lattice,
  size,
  flux,
  seed,
  disorder,
  energy,
  others = [],
  dos,
  shuffled,
  repeats,
  backend,
} = JSON.parse(process.argv[2]);
const cpuSeconds = () => Object.values(process.cpuUsage()).reduce((sum, part) => sum + part) / 1e6;

function shuffle(system) {
  const order = generator(1).shuffled(system.h.rows);
  const move = (matrix, column) => {
    const builder = new SparseBuilder(matrix.columns.length);
    forEachEntry(matrix, (i, j, re, im) => builder.add(order[i], column(j), re, im));
    return builder.build(matrix.rows, matrix.cols);
  };
  return {
    ...system,
    h: move(system.h, (j) => order[j]),
    leads: system.leads.map((lead) => ({ ...lead, coupling: move(lead.coupling, (j) => j) })),
  };
}

withBackend(backend, () => {
  const system = membersOf({ square, zigzag, cubic }[lattice](...size, { seed, disorder, ...(flux && { flux }) }))({});
  const start = cpuSeconds();
  const scatterer = new Scatterer(shuffled ? shuffle(system) : system);
  const fallbacks = new Set();
  function answerAt(point) {
    const solved = scatterer.solve(point, dos);
    for (const step of solved.fallbacks) fallbacks.add(step);
    return dos ? localDos(solved).reduce((sum, value) => sum + value) : solved.transmission[1][0];
  }
  const answer = answerAt(energy);
  const first = cpuSeconds() - start;
  const times = Array.from({ length: repeats }, () => {
    const before = cpuSeconds();
    answerAt(energy);
    return cpuSeconds() - before;
  });
  const megabytes = peakMegabytes();
  console.log(
    JSON.stringify({
      seconds: Math.min(...times),
      first,
      answer,
      megabytes,
      others: others.map(answerAt),
      fallbacks: [...fallbacks],
    }),
  );
});
