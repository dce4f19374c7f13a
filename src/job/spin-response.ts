// The course of a spin-susceptibility job: the ground state, its check, and the chains of a few q at a time.
import { type ErrorRecord, errorOf, errorRecord, GreenwaveError } from '../errors.js';
import { abs, type Complex } from '../linalg/complex.js';
import { range } from '../linalg/matrix.js';
import { AXES, folded, moved, type Vector3 } from '../model/structure.js';
import type { Chain, ChainTable, Recursion } from '../numerics/chain.js';
import { chainChange, type Tail } from '../numerics/chain-spectrum.js';
import { innerProduct, sumOf } from '../numerics/vectors.js';
import { type Grown, type Growth, growChains } from '../response/growth.js';
import {
  goldstoneResiduals,
  type MagnonProblem,
  magnonChains,
  strongestLine,
  susceptibilityOf,
  unstable,
} from '../response/magnons/chains.js';
import { spinKernel } from '../response/magnons/kernel.js';
import type { FrozenMagnet } from '../response/magnons/liouvillian.js';
import { type Converged, type FilledBands, filledBands, type Magnet, magnetOf } from '../response/magnons/magnet.js';
import { resources } from '../scan/resources.js';
import { type ScanOptions, scan } from '../scan/scan.js';
import { openModel, type PlaneWaveSystem, withAnyGroundState } from './planewave-system.js';
import type { ChainFile } from './stored-chain.js';

/** The chains are written in these bands, so a file keeps them too. */
export type StoredMagnet = Converged & { bands: FilledBands[] };

/** In atomic units. */
export interface SpinRequest extends Pick<Growth, 'steps' | 'tolerance' | 'maxSteps'> {
  system: PlaneWaveSystem;
  qs: Vector3[];
  /** Of the fields that need a chain. */
  axes: number[];
  frequencies: number[];
  broadening: number;
  interacting: boolean;
  recursion: Recursion;
  tail: Tail;
  file?: ChainFile<StoredMagnet>;
  warn(message: string): void;
}

export interface SpinSpectrum {
  /** For each of `axes`. */
  columns: ((frequency: number) => Complex[])[];
  /** The strongest line among the frequencies. */
  peak?: number;
  steps: number;
  change: number;
  goldstone?: number;
}

/** In hartree. A residual of the density of 1e-6 would move a magnon by micro-electronvolts. */
const SCF_THRESHOLD = 5e-14;
/** Times an exchange splitting of some eV, these residuals are about 0.1 and 3 meV. */
const GOLDSTONE = { warning: 3e-5, error: 1e-3 };
/** A smaller mean square of the magnetisation, in bohr⁻⁶, is no order. */
const UNMAGNETIC = 1e-10;
const MAX_SEARCH_POINTS = 5000;

function convergedOf({ problem, stored }: PlaneWaveSystem, options: ScanOptions): Promise<Converged> {
  const scf = { ...problem.scf, threshold: Math.min(problem.scf.threshold, SCF_THRESHOLD) };
  return withAnyGroundState({ problem: { ...problem, scf }, stored }, options, async ({ state }) => ({
    input: state.input,
    fermiLevel: state.occupied.fermiLevels?.[0],
  }));
}

/**
 * Undefined where no turn is free of cost or none changes anything. This is the job's first scan, so a checkpoint names
 * all chains by their content, and cannot resume one in bands of another gauge.
 */
async function goldstoneOf(
  { model, densities }: Magnet,
  frozen: FrozenMagnet,
  { warn }: SpinRequest,
  options: ScanOptions,
): Promise<number | undefined> {
  const { spinors } = model.problem;
  let residual = 0;
  for await (const { value, error } of scan(goldstoneResiduals, frozen, [spinors ? [...AXES] : [0]], {
    ...options,
    onProgress: undefined,
  })) {
    if (error) throw errorOf(error);
    residual = value;
  }
  if (!frozen.kernel || sumOf(densities.slice(1), (part) => innerProduct(part, part)) < UNMAGNETIC) return undefined;
  if (spinors?.spinOrbit || residual <= GOLDSTONE.warning) return residual;
  const reason = `a rigid turn of the moments is not free of cost: its residual is ${residual.toPrecision(2)}, which shifts the magnons`;
  const remedy = 'Raise nbnd, or set nosym';
  if (residual > GOLDSTONE.error) throw new GreenwaveError('INACCURATE', reason, { remedy });
  warn(`${reason}. ${remedy}`);
  return residual;
}

/** Evenly spaced over the job's frequencies, closely enough to miss no line. */
function searchGrid({ frequencies, broadening }: SpinRequest): number[] {
  const [low, high] = [Math.min, Math.max].map((pick) => frequencies.reduce((a, b) => pick(a, b)));
  const steps = Math.min(MAX_SEARCH_POINTS, Math.ceil((2 * (high - low)) / broadening));
  return range(steps + 1).map((n) => low + ((high - low) * n) / (steps || 1));
}

/** Reads chains, each of the axis in its place in `axes`. */
function readerOf(request: SpinRequest): {
  change: Growth['change'];
  spectrum(grown: Grown[]): SpinSpectrum | { error: ErrorRecord };
} {
  const { axes, frequencies, broadening, tail } = request;
  const grid = searchGrid(request);
  const columnOf = (chain: ChainTable): ((frequency: number) => Complex[]) => susceptibilityOf(chain, tail, broadening);
  return {
    change(chain, index) {
      const column = columnOf(chain);
      // A line between the frequencies is reported too, so it must stand still as well.
      const line = strongestLine((frequency) => -column(frequency)[axes[index % axes.length]][1], grid);
      const watched = line === undefined ? frequencies : [...frequencies, line];
      return chainChange(chain, (part) => watched.map(columnOf(part)));
    },
    spectrum(grown) {
      const failed = grown.find((outcome) => outcome.error);
      if (failed?.error) return failed;
      const chains = grown.flatMap((outcome) => (outcome.error ? [] : [outcome]));
      const columns = chains.map(({ chain }) => columnOf(chain));
      const diagonal = (frequency: number): Complex[] => columns.map((column, n) => column(frequency)[axes[n]]);
      // A stable state answers a static potential by lowering its energy.
      if (diagonal(0).some((chi, n) => chains[n].change <= request.tolerance && chi[0] > abs(chi) / 2))
        return { error: errorRecord(unstable()) };
      return {
        columns,
        peak: strongestLine((frequency) => -sumOf(diagonal(frequency), (chi) => chi[1]), grid),
        steps: Math.max(...chains.map(({ chain }) => chain.lower.length)),
        change: Math.max(...chains.map(({ change }) => change)),
      };
    },
  };
}

/** One outcome for each q. */
export async function* spinSpectra(
  request: SpinRequest,
  given: ScanOptions,
): AsyncGenerator<SpinSpectrum | { error: ErrorRecord }> {
  const { system, qs, axes, recursion, file } = request;
  const converged = file?.stored?.ground ?? (await convergedOf(system, given));
  const { model, options, on, free } = openModel(system.problem, given);
  try {
    const magnet = on(() => magnetOf(model, converged));
    const bandsAt = (q: Vector3, sign: number): Promise<FilledBands[]> =>
      filledBands(
        magnet,
        magnet.kpoints.map(({ k }) => moved(k, folded(q), sign)),
        options,
      );
    const frozen: FrozenMagnet = {
      cell: model.problem.cell,
      cutoff: model.problem.cutoff,
      hamiltonian: magnet.hamiltonian,
      kernel: request.interacting ? on(() => spinKernel(model, magnet.densities)) : undefined,
      bands: file?.stored?.ground.bands ?? (await bandsAt([0, 0, 0], 1)),
      weights: magnet.kpoints.map(({ weight }) => weight),
    };
    const goldstone = await goldstoneOf(magnet, frozen, request, given);
    const { change, spectrum } = readerOf(request);
    const kept = { ...file?.stored?.chains };
    const together = Math.ceil(Math.max(1, given.workers ?? resources().cores) / axes.length);
    for (let first = 0; first < qs.length; first += together) {
      const group = qs.slice(first, first + together);
      const names = group.flatMap((q) =>
        axes.map((axis) => `${q.map((x) => x.toFixed(12)).join()} ${axis} ${recursion}`),
      );
      const problem = async (): Promise<MagnonProblem> => {
        const transfers = [];
        for (const q of group) transfers.push({ q, ahead: await bandsAt(q, 1), behind: await bandsAt(q, -1) });
        return { magnet: frozen, transfers, axes, recursion };
      };
      const onRound = (chains: readonly (Chain | undefined)[]): void => {
        if (!file) return;
        for (const [n, chain] of chains.entries()) if (chain) kept[names[n]] = chain;
        file.write({ ground: { ...converged, bands: frozen.bands }, chains: kept });
      };
      const earlier = names.map((name) => kept[name]);
      const grown = await growChains(magnonChains, problem, earlier, { ...request, change, onRound }, given);
      for (const n of group.keys())
        yield { goldstone, ...spectrum(grown.slice(n * axes.length, (n + 1) * axes.length)) };
    }
  } finally {
    free();
  }
}
