// Transport by dense matrices and decimation at a small broadening: a route that shares no logic with the solvers.
import { inverse, multiply, timesAdjoint } from '#dist/linalg/dense.js';
import {
  accumulate,
  add,
  adjoint,
  identity,
  scale,
  spectralPart,
  subtract,
  trace,
  zeros,
} from '#dist/linalg/matrix.js';

export function denseOf(entries, rows, cols = rows) {
  const matrix = zeros(rows, cols);
  for (const [i, j, re, im = 0] of entries ?? []) {
    matrix.data[2 * (i + j * rows)] += re;
    matrix.data[2 * (i + j * rows) + 1] += im;
  }
  return matrix;
}

const minusH = (h, s, z) => add(scale(h, -1), s, z);

function selfEnergy(lead, deviceSize, z) {
  const n = lead.size;
  const [h1, s1] = [denseOf(lead.h1, n), denseOf(lead.s1, n)];
  let surface = minusH(denseOf(lead.h0, n), lead.s0 ? denseOf(lead.s0, n) : identity(n), z);
  let [bulk, onward, back] = [surface, minusH(h1, s1, z), minusH(adjoint(h1), adjoint(s1), z)];
  for (let step = 0; step < 50; step++) {
    const g = inverse(bulk);
    surface = subtract(surface, multiply(onward, g, back));
    bulk = subtract(subtract(bulk, multiply(onward, g, back)), multiply(back, g, onward));
    [onward, back] = [multiply(onward, g, onward), multiply(back, g, back)];
  }
  const [h, s] = [denseOf(lead.coupling, deviceSize, n), denseOf(lead.couplingOverlap, deviceSize, n)];
  return multiply(minusH(h, s, z), inverse(surface), minusH(adjoint(h), adjoint(s), z));
}

/** G, each Γ, the transmissions between different leads, and the DOS. Every lead needs a broadening. */
export function denseTransport({ device, leads }, energy) {
  const s = device.s ? denseOf(device.s, device.size) : identity(device.size);
  const sigmas = leads.map((lead) => selfEnergy(lead, device.size, [energy, lead.broadening]));
  const green = inverse(
    sigmas.reduce(
      (sum, sigma) => accumulate(sum, sigma, -1),
      minusH(denseOf(device.h, device.size), s, [energy, device.broadening ?? 0]),
    ),
  );
  const gammas = sigmas.map(spectralPart);
  const transmission = gammas.map((to, a) =>
    gammas.map((from, b) => (a === b ? 0 : trace(timesAdjoint(multiply(to, green, from), green))[0])),
  );
  return { green, gammas, transmission, dos: -trace(multiply(green, s))[1] / Math.PI };
}

export const offDiagonal = (rows) => rows.map((row, a) => row.map((value, b) => (a === b ? 0 : value)));

export const broadened = ({ device, leads }, onLeads, onDevice = 0) => ({
  device: { ...device, broadening: onDevice },
  leads: leads.map((lead) => ({ ...lead, broadening: onLeads })),
});
