// A solved lead as the device sees it: a block in the equation, sources, and a way to read what leaves.
import { blochAt, singularLead } from '../leads/bloch.js';
import type { LeadSolution, Surface } from '../leads/method.js';
import { loadOf } from '../leads/surface.js';
import { flux, unitWaves } from '../leads/waves.js';
import { type Complex, conj } from '../linalg/complex.js';
import { hermitianEigen } from '../linalg/eigen.js';
import {
  adjoint,
  assemble,
  type Matrix,
  maxAbs,
  pickColumns,
  range,
  scale,
  scaleColumns,
  sideBySide,
  spectralPart,
  stacked,
  tabulate,
  zeros,
} from '../linalg/matrix.js';
import { type SparseMatrix, sparseTimes, timesSparseAdjoint, toDense } from '../linalg/sparse.js';
import type { Cell } from '../model/cell.js';
import { type Coupling, evaluate } from './device.js';

/** With ψ = A⁻¹ source on the terminal's rows, the scattering matrix is direct + sink ψ. */
export interface Terminal {
  /** Added to zS - H on the lead's contacts and its own unknowns. Without those, it is -Σ. */
  block: Matrix;
  /** Unknowns of its own, after the contacts. */
  unknowns: number;
  source: Matrix;
  sink: Matrix;
  direct: Matrix;
  /** Γ = source diag(signs) source†. A broadened overlap can make small parts of Γ negative. */
  signs: number[];
}

/** Beyond this growth, Σ would swamp the digits of the device. */
const MAX_GROWTH = 1e3;

/** The coupling enters the equation as zS - H: `inward` to the device, and outward† from it. */
interface Link {
  inward: SparseMatrix;
  outward: SparseMatrix;
}

function minusSigma({ green }: Surface, { inward, outward }: Link): Matrix {
  return negate(sparseTimes(inward, timesSparseAdjoint(green, outward)));
}

function negate(a: Matrix): Matrix {
  for (let at = 0; at < a.data.length; at++) a.data[at] = -a.data[at];
  return a;
}

function byModes(surface: Surface, link: Link): Terminal {
  return {
    block: minusSigma(surface, link),
    unknowns: 0,
    source: negate(sparseTimes(link.inward, surface.emitted)),
    sink: negate(timesSparseAdjoint(surface.collect, link.outward)),
    direct: surface.reflect,
    signs: new Array(surface.reflect.rows).fill(1),
  };
}

/** Near a surface state Σ diverges although the scattering problem is regular, so the lead's waves stay unknowns. */
function bordered(cell: Cell, z: Complex, solution: LeadSolution, { inward }: Link): Terminal {
  const { k0, unit } = blochAt(cell, z);
  const basis = unitWaves(solution.basis(), unit);
  const incoming = solution.incoming.waves();
  const open = incoming.amplitude.cols;
  return {
    block: assemble([
      [zeros(inward.rows), sparseTimes(inward, basis.amplitude)],
      [adjoint(toDense(inward)), negate(loadOf(k0, basis))],
    ]),
    unknowns: k0.rows,
    source: stacked(negate(sparseTimes(inward, incoming.amplitude)), loadOf(k0, incoming)),
    sink: sideBySide(zeros(open, inward.rows), flux(solution.outgoing.waves(), basis)),
    direct: zeros(open),
    signs: new Array(open).fill(1),
  };
}

/** A broadened lead has no modes. The eigenvectors of Γ stand in, and give T = tr(Γ G Γ G†). */
function byGamma(surface: Surface, link: Link): Terminal {
  const block = minusSigma(surface, link);
  const { values, vectors } = hermitianEigen(negate(spectralPart(block)));
  const noise = 1e-15 * maxAbs(block);
  const kept = range(values.length).filter((j) => Math.abs(values[j]) > noise);
  const source = scaleColumns(
    pickColumns(vectors, kept),
    kept.map((j) => Math.sqrt(Math.abs(values[j]))),
  );
  const signs = kept.map((j) => Math.sign(values[j]));
  const direct = tabulate(kept.length, kept.length, (i, j) => (i === j ? signs[i] : 0));
  return { block, unknowns: 0, source, sink: scale(adjoint(source), [0, -1]), direct, signs };
}

export function terminalOf(cell: Cell, coupling: Coupling, z: Complex, solution: LeadSolution): Terminal {
  const across: Complex = [z[0], z[1] - coupling.sharper];
  const inward = evaluate(coupling, across);
  const link = { inward, outward: across[1] === 0 ? inward : evaluate(coupling, conj(across)) };
  const surface = solution.surface();
  if (z[1] === 0)
    return surface && surface.growth < MAX_GROWTH ? byModes(surface, link) : bordered(cell, z, solution, link);
  if (!surface) throw singularLead('the lead has a surface state at this energy');
  return byGamma(surface, link);
}
