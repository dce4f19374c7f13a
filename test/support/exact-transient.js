// A transient by exact diagonalisation with long finite leads, for a drive that is constant between jumps.
// At finite temperature the leads' ends drop out exponentially. It shares no logic with the propagators.
import { multiply, solve, timesAdjoint } from '#dist/linalg/dense.js';
import { hermitianEigen } from '#dist/linalg/eigen.js';
import { add, adjoint, entry, identity, scaleColumns, setBlock, tabulate, zeros } from '#dist/linalg/matrix.js';
import { denseOf } from './oracle.js';

export function closed({ device, leads }, cells) {
  const size = leads.reduce((sum, lead) => sum + cells * lead.size, device.size);
  const [h, s] = [setBlock(zeros(size), 0, 0, denseOf(device.h, device.size)), identity(size)];
  if (device.s) setBlock(s, 0, 0, denseOf(device.s, device.size));
  const leadOf = new Array(device.size).fill(-1);
  const join = (matrix, row, col, part) => setBlock(setBlock(matrix, row, col, part), col, row, adjoint(part));
  for (const [index, lead] of leads.entries()) {
    const n = lead.size;
    for (let c = 0; c < cells; c++) {
      const at = leadOf.length;
      setBlock(h, at, at, denseOf(lead.h0, n));
      if (lead.s0) setBlock(s, at, at, denseOf(lead.s0, n));
      join(h, c ? at - n : 0, at, c ? denseOf(lead.h1, n) : denseOf(lead.coupling, device.size, n));
      join(s, c ? at - n : 0, at, c ? denseOf(lead.s1, n) : denseOf(lead.couplingOverlap, device.size, n));
      leadOf.push(...new Array(n).fill(index));
    }
  }
  return { h, s, leadOf };
}

/**
 * Each stage is { until, leads: biases, orbitals: { index: potential }, extra: entries }.
 * Gives at the end of each the occupations, the currents, and the lesser function against t = 0.
 */
export function exactTransient(system, chemicalPotential, kT, stages, cells = 30) {
  const { h, s, leadOf } = closed(system, cells);
  const ground = hermitianEigen(h, s);
  const start = scaleColumns(
    ground.vectors,
    ground.values.map((energy) => (1 + Math.exp((energy - chemicalPotential) / kT)) ** -0.5),
  );
  let [states, time] = [start, 0];
  return stages.map(({ until, leads = [], orbitals = {}, extra = [] }) => {
    const potential = (i) => (leadOf[i] < 0 ? orbitals[i] : leads[leadOf[i]]) ?? 0;
    const driven = add(
      add(h, denseOf(extra, h.rows)),
      tabulate(h.rows, h.rows, (i, j) => entry(s, i, j).map((part) => (part * (potential(i) + potential(j))) / 2)),
    );
    const { values, vectors } = hermitianEigen(driven, s);
    const turned = scaleColumns(
      vectors,
      Array.from(values, (energy) => [Math.cos(energy * (until - time)), -Math.sin(energy * (until - time))]),
    );
    [states, time] = [multiply(timesAdjoint(turned, vectors), s, states), until];
    const rho = timesAdjoint(states, states);
    const [weighted, moving] = [multiply(s, rho), multiply(solve(s, driven), rho)];
    const product = (a, b) => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
    const flow = (from, to) =>
      product(entry(driven, to, from), entry(rho, from, to))[1] -
      product(entry(s, to, from), entry(moving, from, to))[1];
    const correlation = timesAdjoint(states, start);
    return {
      occupation: (i) => entry(weighted, i, i)[0],
      current: (from, to) => flow(from, to) - flow(to, from),
      leadCurrent: (lead) =>
        leadOf.reduce(
          (sum, own, from) =>
            own === lead
              ? leadOf
                  .slice(0, system.device.size)
                  .reduce((inner, _, to) => inner + flow(from, to) - flow(to, from), sum)
              : sum,
          0,
        ),
      rho,
      lesser: (i, j) => product([0, 1], entry(correlation, i, j)),
    };
  });
}
