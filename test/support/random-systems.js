// Seeded random systems.
import { adjoint, tabulate } from '#dist/linalg/matrix.js';
import { seededUniform } from '#dist/numerics/random.js';
import { bond, entriesOf, leadOf } from './systems.js';

export function generator(seed) {
  const uniform = seededUniform(seed);
  // Neighbouring seeds start alike.
  for (let i = 0; i < 3; i++) uniform();
  const below = (count) => Math.floor((uniform() + 0.5) * count);
  const matrix = (rows, cols, size, complex) =>
    tabulate(rows, cols, () => [2 * size * uniform(), complex ? 2 * size * uniform() : 0]);
  function hermitian(n, size, complex, diagonal = 0) {
    const { data } = matrix(n, n, size / 2, complex);
    const other = adjoint({ rows: n, cols: n, data }).data;
    return tabulate(n, n, (i, j) => [
      data[2 * (i + j * n)] + other[2 * (i + j * n)] + (i === j ? diagonal : 0),
      data[2 * (i + j * n) + 1] + other[2 * (i + j * n) + 1],
    ]);
  }
  function shuffled(count) {
    const order = Array.from({ length: count }, (_, i) => i);
    for (let i = count - 1; i > 0; i--) {
      const j = below(i + 1);
      [order[i], order[j]] = [order[j], order[i]];
    }
    return order;
  }
  return { uniform, below, matrix, hermitian, shuffled };
}

/** Some of these have a singular hopping. */
export function randomCell(random, complex, overlap) {
  const n = 1 + random.below(5);
  const reached = random.below(3) === 0 ? 1 + random.below(n) : n;
  const hopping = (size) => {
    const matrix = random.matrix(n, n, size, complex);
    return matrix.data.fill(0, 2 * n * reached) && matrix;
  };
  return {
    h0: random.hermitian(n, 1, complex),
    h1: hopping(1),
    ...(overlap && { s0: random.hermitian(n, 0.2 / n, complex, 1), s1: hopping(0.1 / n) }),
  };
}

/** A chain with random further bonds, and one to three unequal leads. */
export function randomSystem(seed, { complex = true, overlap = false, size = 12 } = {}) {
  const random = generator(seed);
  const value = (scale) => [2 * scale * random.uniform(), complex ? 2 * scale * random.uniform() : 0];
  const [h, s] = [[], []];
  for (let i = 0; i < size; i++) {
    h.push([i, i, 2 * random.uniform(), 0]);
    s.push([i, i, 1, 0]);
    for (const j of [i + 1, i + 2 + random.below(6)].filter((other) => other < size)) {
      h.push(...bond(i, j, ...value(1)));
      s.push(...bond(i, j, ...value(0.04)));
    }
  }
  const leads = Array.from({ length: 1 + random.below(3) }, () => {
    const cell = randomCell(random, complex, overlap);
    const first = random.below(size - 3);
    const link = (scale) =>
      entriesOf(random.matrix(4, cell.h0.rows, scale, complex)).map(([i, ...rest]) => [first + i, ...rest]);
    return { ...leadOf(cell), coupling: link(1), ...(overlap && { couplingOverlap: link(0.02) }) };
  });
  return { device: { size, h, ...(overlap && { s }) }, leads };
}

export function reordered({ device, leads }, order) {
  const both = (entries) => entries?.map(([i, j, re, im]) => [order[i], order[j], re, im]);
  const rows = (entries) => entries?.map(([i, j, re, im]) => [order[i], j, re, im]);
  return {
    device: { ...device, h: both(device.h), s: both(device.s) },
    leads: leads.map((lead) => ({
      ...lead,
      coupling: rows(lead.coupling),
      couplingOverlap: rows(lead.couplingOverlap),
    })),
  };
}

export function rescaled({ device, leads }, unit) {
  const times = (entries) => entries.map(([i, j, re, im]) => [i, j, re * unit, im * unit]);
  return {
    device: { ...device, h: times(device.h), broadening: (device.broadening ?? 0) * unit },
    leads: leads.map((lead) => ({
      ...lead,
      h0: times(lead.h0),
      h1: times(lead.h1),
      coupling: times(lead.coupling),
      broadening: (lead.broadening ?? 0) * unit,
    })),
  };
}
