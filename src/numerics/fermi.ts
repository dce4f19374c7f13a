// The Fermi function and what follows from it.
import { type Complex, over } from '../linalg/complex.js';

/** The occupation at `excess` = E - μ. At kT = 0 it is a step, with 1/2 on the edge. */
export function fermi(excess: number, kT: number): number {
  return excess === 0 ? 0.5 : 1 / (1 + Math.exp(excess / kT));
}

/** -∂f/∂E, for kT > 0. */
export function fermiWindow(excess: number, kT: number): number {
  return (fermi(excess, kT) * fermi(-excess, kT)) / kT;
}

/** The continuation to complex E - μ, for kT > 0. Its poles lie at iπ(2n + 1) kT, with residue -kT. */
export function complexFermi([re, im]: Complex, kT: number): Complex {
  const size = Math.exp(-Math.abs(re) / kT);
  const [x, y] = [size * Math.cos(im / kT), size * Math.sin(im / kT)];
  return re > 0 ? over([x, -y], [1 + x, -y]) : over([1, 0], [1 + x, y]);
}

/** This many kT from μ, the occupation is 0 or 1 to rounding. */
export const FERMI_REACH = 36;
