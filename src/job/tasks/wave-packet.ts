import { z } from 'zod';
import { convergedBands, startingBlock } from '../../dft/planewave/bands.js';
import { type ErrorRecord, errorOf, GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { AXES, dualOf, moved, norm } from '../../model/structure.js';
import { BOHR, CONDUCTANCE_QUANTUM, HARTREE } from '../../model/units.js';
import { Propagator } from '../../realtime/propagator.js';
import {
  cleanSamples,
  launch,
  PACKET_TOLERANCE,
  PROFILE_POINTS,
  plateau,
  type Sample,
  travellingPacket,
} from '../../realtime/wave-packet.js';
import { collect, type ScanOptions, scan } from '../../scan/scan.js';
import { failureOf } from '../failures.js';
import { loadPlaneWaves, planeWaveSystem, type Solved, withGroundState } from '../planewave-system.js';
import { requireGamma, STRETCHES, TIME_UNIT } from '../real-time.js';
import { type Column, defineTask, type Plan } from '../task.js';

interface PacketResult {
  transmission?: number;
  uncertainty?: number;
  /** 2e²/h times the transmission, in siemens. */
  conductance?: number;
  /** The lower of the pair of states. */
  band?: number;
  /** The mean energy in the junction's Hamiltonian, in eV. */
  energy?: number;
  /** At the start, in Å/fs. */
  velocity?: number;
  /** In Å. */
  positions?: number[];
  /** Times in fs, the charge beyond the detector, and the density at `positions` in 1/Å. */
  history?: { time: number; transmitted: number; density: number[] }[];
  settings?: { timeStep: number };
  error?: ErrorRecord;
}

/** Levels this close are a pair, in hartree. */
const DEGENERATE = 1e-4;
/** In widths: how far the packet starts from the face of the cell, and from the detector. */
const CLEARANCE = { face: 3.5, detector: 3 };
/** In fs. */
const USUAL_STEP = 0.024;
/** In Å/fs. A slower packet would spread before it moves. */
const SLOWEST = 0.1;

/** A degenerate pair of real states of the lead, as the real and imaginary part of a travelling wave. */
async function travellingWave(
  { model, state, options }: Solved,
  given: number | undefined,
): Promise<{ band: number; psi: Float64Array }> {
  const [{ basis, psi: known, values: rough, weights }] = state.channels;
  const count = Math.max(rough.length, (given ?? 0) + 2) + 2;
  const request = {
    basis,
    spin: 0,
    start: startingBlock(basis, known, count + 2, 0),
    tolerances: new Float64Array(count + 2).fill(1e-3).fill(1e-12, 0, count),
  };
  const [{ values, psi }] = await convergedBands(model, state.screening, [request], options);
  const close = (n: number): boolean => values[n + 1] - values[n] < DEGENERATE;
  const pairs = range(count - 2).filter((n) => close(n) && !close(n - 1) && !close(n + 1));
  const fermiLevel = state.occupied.fermiLevels?.[0] ?? rough[weights.length - 1];
  pairs.sort((a, b) => Math.abs(values[a] - fermiLevel) - Math.abs(values[b] - fermiLevel));
  const band = given ?? pairs[0];
  if (!pairs.includes(band)) {
    throw new GreenwaveError(
      'BAD_JOB',
      given === undefined
        ? 'the lead has no level that is exactly twofold'
        : `bands ${given} and ${given + 1} are not a twofold level`,
      {
        place: given === undefined ? 'lead' : 'band',
        remedy:
          pairs.length > 0
            ? `The pairs nearest the Fermi level begin at ${pairs.slice(0, 6).join(', ')}`
            : 'Give the perfect wire, in the same cell, as "lead"',
      },
    );
  }
  const rows = 2 * basis.kinetic.length;
  return { band, psi: psi.slice(band * rows, (band + 2) * rows) };
}

export const task = defineTask(
  {
    system: planeWaveSystem,
    lead: planeWaveSystem.optional(),
    axis: z.int().min(0).max(2),
    center: z.number().positive().optional(),
    centre: z.number().positive().optional(),
    width: z.number().positive(),
    detector: z.number().positive(),
    band: z.int().min(0).max(5000).optional(),
    timeStep: z.number().positive().optional(),
  },
  async (job, context): Promise<Plan<PacketResult>> => {
    const spelling = job.centre === undefined ? 'center' : 'centre';
    const centre = job[spelling];
    if (centre === undefined)
      throw new GreenwaveError('BAD_JOB', 'this field is missing', { place: 'center', remedy: 'Give a place in Å' });
    if (job.center !== undefined && job.centre !== undefined)
      throw new GreenwaveError('BAD_JOB', 'center and centre are the same field', {
        place: 'centre',
        remedy: 'Remove one',
      });
    const system = await loadPlaneWaves(job.system, context);
    const lead = job.lead && (await loadPlaneWaves(job.lead, context));
    const { problem } = system;
    for (const [place, { problem: part }] of Object.entries({ system, lead: lead ?? system })) {
      requireGamma(part, place);
      if (part.spins === 2)
        throw new GreenwaveError('UNSUPPORTED', 'a wave packet with nspin = 2 is not supported', { place });
      if (part.cutoff !== problem.cutoff || AXES.some((n) => norm(moved(part.cell[n], problem.cell[n], -1)) > 0))
        throw new GreenwaveError('BAD_JOB', 'its cell or ecutwfc is not that of the system', {
          place,
          remedy: 'Write both in the same way',
        });
    }
    // Across the planes, which in a skew cell is less than the lattice vector.
    const length = BOHR / norm(dualOf(problem.cell)[job.axis]);
    const require = (holds: boolean, place: string, reason: string): void => {
      if (!holds)
        throw new GreenwaveError('BAD_JOB', reason, {
          place,
          remedy: `Move it, or narrow the packet; the cell is ${length.toFixed(2)} Å long`,
        });
    };
    require(centre >=
      CLEARANCE.face * job.width, spelling, `the packet must start ${CLEARANCE.face} widths within the cell`);
    require(job.detector >=
      centre +
        CLEARANCE.detector * job.width, 'detector', `it must lie ${CLEARANCE.detector} widths beyond the packet`);
    require(job.detector + 5 * job.width <= length, 'detector', 'it must leave 5 widths for the transmitted packet');
    const track = {
      axis: job.axis,
      centre: centre / length,
      width: job.width / length,
      detector: job.detector / length,
    };
    const timeStep = (job.timeStep ?? USUAL_STEP) / TIME_UNIT;

    async function run(options: ScanOptions): Promise<PacketResult> {
      const ofLead = lead && (await withGroundState(lead, options, (solved) => travellingWave(solved, job.band)));
      const { band, screening, packet } = await withGroundState(system, options, async (solved) => {
        const wave = ofLead ?? (await travellingWave(solved, job.band));
        const { screening } = solved.state;
        const propagator = solved.on(() => new Propagator(solved.model));
        try {
          return {
            band: wave.band,
            screening,
            packet: solved.on(() => launch(propagator, screening, { spin: 0, psi: wave.psi }, track, timeStep)),
          };
        } finally {
          propagator.dispose();
        }
      });
      const velocity = (packet.velocity * length) / TIME_UNIT;
      if (!(velocity > SLOWEST))
        throw new GreenwaveError('BAD_JOB', `the states ${band} and ${band + 1} do not travel along the axis`, {
          place: 'band',
          remedy: 'Choose another pair',
        });
      const steps = Math.ceil(1 / (STRETCHES * packet.velocity * timeStep));
      const frozen = {
        problem,
        screening,
        track,
        stepping: { timeStep, origin: packet.orbital.level, tolerance: PACKET_TOLERANCE },
      };
      const history: NonNullable<PacketResult['history']> = [];
      let [orbital, samples] = [packet.orbital, [] as Sample[]];
      while (history.length < 2 * STRETCHES && cleanSamples(samples, packet.velocity, timeStep) === undefined) {
        options.onProgress?.({ done: history.length, failed: 0, total: Math.max(STRETCHES, history.length + 1) });
        const [{ value, error }] = await collect(
          scan(travellingPacket, frozen, [{ orbital, steps }], { ...options, onProgress: undefined }),
        );
        if (error) throw errorOf(error);
        history.push({
          time: history.length * steps * timeStep * TIME_UNIT,
          transmitted: value.samples[0].beyond,
          density: value.profile.map((n) => n / length),
        });
        [orbital, samples] = [value.orbital, samples.slice(0, -1).concat(value.samples)];
      }
      const found = {
        settings: { timeStep: timeStep * TIME_UNIT },
        band,
        energy: HARTREE * packet.orbital.level,
        velocity,
        positions: range(PROFILE_POINTS).map((n) => (n * length) / PROFILE_POINTS),
        history,
      };
      try {
        const { transmission, uncertainty } = plateau(samples, track, packet.velocity, timeStep);
        return { transmission, uncertainty, conductance: 2 * CONDUCTANCE_QUANTUM * transmission, ...found };
      } catch (error) {
        return { ...found, ...failureOf(error) };
      }
    }

    return {
      adaptive: true,
      columns: (['transmission', 'uncertainty', 'conductance', 'band', 'energy', 'velocity'] as const).map(
        (name): Column<PacketResult> => ({ name, value: (row) => row[name] }),
      ),
      plot: ([{ history = [] }]) => ({
        kind: 'curves',
        x: { label: 'Time', unit: 'fs' },
        y: { label: 'Charge beyond the detector' },
        curves: [
          { name: 'transmitted', x: history.map(({ time }) => time), y: history.map(({ transmitted }) => transmitted) },
        ],
      }),
      async *results(options): AsyncGenerator<PacketResult> {
        yield await run(options).catch(failureOf);
      },
    };
  },
);
