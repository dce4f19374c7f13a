import { type Charging, chargingOf, type StateEnergy, stableCharge } from '../../dft/charging/analysis.js';
import { meshEvaluator, type SolvedState, stateEvaluator } from '../../dft/charging/evaluators.js';
import { sheetEstimate, vacuumAround, vacuumCorrection } from '../../dft/charging/surroundings.js';
import { type Environment, potentialsOf } from '../../electrostatics/fem/environment.js';
import type { Picture } from '../../electrostatics/fem/picture.js';
import { type ErrorRecord, GreenwaveError } from '../../errors.js';
import { HARTREE } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import type { Outcome } from '../../scan/evaluator.js';
import { collect, scan } from '../../scan/scan.js';
import { valuesOf } from '../../transport/sweep.js';
import { chargingFields, inHartree, loadCharging, type StateInput } from '../charging-input.js';
import { diamondPlot, energyPlot, hasDiamonds, worksOf } from '../diamonds.js';
import { addParaview, type Voltages, voltageCases } from '../environment-fields.js';
import { OutputFiles } from '../output-files.js';
import { parameterColumns } from '../sweep-fields.js';
import { type Column, defineTask, type Plan } from '../task.js';

/** In eV and volts. */
export interface ChargingResult extends Charging, Pick<Voltages, 'parameters'> {
  charge: number;
  moment: number;
  energy?: number;
  /** The derivative of the energy by each parameter. */
  slopes?: Record<string, number>;
  /** The gate voltage at which this charge and the next higher are equally stable, to first order. */
  crossing?: number;
  /** Whether no other listed charge is lower in E - qW. */
  stable?: boolean;
  vacuum?: { energy: number; chargingEnergy?: number; additionEnergy?: number } | { error: ErrorRecord };
  /** The charging energy less that in vacuum. */
  imageShift?: number;
  /** That of an even sheet of charge above the oxide of a `transistor`. */
  imageEstimate?: number;
  chargeError?: number;
  electronsInMetal?: number;
  iterations?: number;
  settings?: SolvedState['mesh'];
  error?: ErrorRecord;
}

/** Beyond it the points do not integrate the density. */
const MOST_CHARGE_ERROR = 1e-3;

/** The derivatives of the conductors' potentials by each parameter. */
function ratesOf(environment: Environment, { parameters }: Voltages): [string, number[]][] {
  const values = { ...environment.parameters, ...parameters };
  return Object.entries(values).map(([name, value]) => {
    const step = 1e-5 * Math.max(1, Math.abs(value));
    const [up, down] = [step, -step].map((change) => potentialsOf(environment, { ...values, [name]: value + change }));
    return [name, up.map((volts, k) => (volts - down[k]) / (2 * step))];
  });
}

function checked(outcome: Outcome<SolvedState>, { filling }: StateInput): Outcome<SolvedState> {
  const lost = Math.abs(outcome.value?.chargeError ?? 0);
  if (lost <= MOST_CHARGE_ERROR * Math.max(1, filling.electrons / 30)) return outcome;
  const { code, message } = new GreenwaveError('INACCURATE', `the mesh miscounts ${lost.toExponential(1)} electrons`, {
    remedy: 'Raise refinement.order, or lower refinement.derivative',
  });
  return { error: { code, message } };
}

function vacuumRows(states: StateInput[], outcomes: Outcome<SolvedState>[]): ChargingResult['vacuum'][] {
  const energies = outcomes.map(({ value }, n) => {
    const { charge } = states[n];
    return value && { charge, energy: HARTREE * (value.energy + vacuumCorrection(charge)) };
  });
  const known = energies.filter((state) => state !== undefined);
  return energies.map((state, n) =>
    state ? { energy: state.energy, ...chargingOf(state, known, 0) } : { error: outcomes[n].error as ErrorRecord },
  );
}

function rowsAt(
  voltages: Voltages,
  states: StateInput[],
  outcomes: Outcome<SolvedState>[],
  { environment, workFunction, sheet }: { environment: Environment; workFunction: number; sheet?: number },
  vacuums: ChargingResult['vacuum'][],
): ChargingResult[] {
  const rates = ratesOf(environment, voltages);
  const solved = outcomes.map(({ value }, n) => {
    if (!value) return undefined;
    const slopes = Object.fromEntries(
      rates.map(([name, rate]) => [name, sumOf(value.slopes, (slope, k) => slope * rate[k])]),
    );
    const state: StateEnergy = { charge: states[n].charge, energy: HARTREE * value.energy, gateSlope: slopes.gate };
    return { ...value, ...state, slopes };
  });
  const known = solved.filter((state) => state !== undefined);
  const works = worksOf(environment, voltages.volts, workFunction);
  const work = sumOf(works, (value) => value) / works.length;
  const { gate } = { ...environment.parameters, ...voltages.parameters };
  return solved.map((state, n): ChargingResult => {
    const { charge, filling } = states[n];
    const head = {
      ...(voltages.parameters && { parameters: voltages.parameters }),
      charge,
      moment: filling.moment ?? 0,
    };
    if (!state) return { ...head, error: outcomes[n].error };
    const { energy, slopes, chargeError, electronsInMetal, iterations, mesh } = state;
    const [charging, vacuum] = [chargingOf(state, known, work), vacuums[n]];
    const free = vacuum && 'energy' in vacuum ? vacuum.chargingEnergy : undefined;
    return {
      ...head,
      energy,
      slopes,
      ...charging,
      ...(charging.crossing !== undefined && { crossing: gate + charging.crossing }),
      ...(known.length === states.length && { stable: stableCharge(known, work) === charge }),
      ...(vacuum && { vacuum }),
      ...(vacuum && 'error' in vacuum && { error: { ...vacuum.error, message: `in vacuum: ${vacuum.error.message}` } }),
      ...(free !== undefined &&
        charging.chargingEnergy !== undefined && { imageShift: charging.chargingEnergy - free }),
      ...(sheet !== undefined && { imageEstimate: -(2 * charge + 1) * sheet }),
      ...{ chargeError, electronsInMetal, iterations, settings: mesh },
    };
  });
}

type Numeric = keyof Charging | 'charge' | 'energy' | 'imageShift' | 'chargeError' | 'electronsInMetal' | 'iterations';
const column = (name: Numeric, detail = false): Column<ChargingResult> => ({ name, value: (row) => row[name], detail });

export const task = defineTask(chargingFields, async (job, context): Promise<Plan<ChargingResult>> => {
  const files = new OutputFiles<Picture>(context);
  const { problem, states } = await loadCharging(job, files.context);
  const { environment, molecule } = problem;
  const sheet = job.transistor && sheetEstimate(molecule, job.transistor);
  const settings = { environment, workFunction: job.workFunction, sheet };
  const cases = voltageCases(environment, job.parameters);
  const drawn = addParaview(files, job.paraview, environment);
  const pictured = states.findIndex(({ charge, filling }) =>
    job.paraview?.charge === undefined ? filling.electrons === molecule.electrons : charge === job.paraview.charge,
  );
  if (pictured < 0)
    throw new GreenwaveError('BAD_JOB', 'this is none of the "charges"', {
      place: 'paraview.charge',
      remedy: 'Add it',
    });
  const diamonds = hasDiamonds(environment) && states.length > 1;
  if (job.diamonds && !diamonds)
    throw new GreenwaveError('BAD_JOB', 'this job has no diamonds', {
      place: 'diamonds',
      remedy: 'They need two charges, electrodes named source and drain, and the parameters gate and bias',
    });
  const [gate, bias] = (['gate', 'bias'] as const).map(
    (name) => job.diamonds?.[name] && valuesOf(job.diamonds[name], `diamonds.${name}`),
  );
  const problems = [problem, ...(job.vacuum ? [{ ...problem, environment: vacuumAround(molecule, environment) }] : [])];
  const gated = Object.hasOwn(environment.parameters, 'gate');
  return {
    adaptive: true,
    columns: [
      ...parameterColumns<ChargingResult>(job.parameters),
      ...(['charge', 'energy', 'chargingEnergy', 'additionEnergy'] as const).map((name) => column(name)),
      ...(job.vacuum ? [column('imageShift')] : []),
      ...(gated ? [column('gateCoupling'), column('leverArm', true), column('crossing')] : []),
      ...(['chargeError', 'electronsInMetal', 'iterations'] as const).map((name) => column(name, true)),
    ],
    plot: (rows) => (diamonds ? diamondPlot(rows, { ...settings, gate, bias }) : energyPlot(rows, job.workFunction)),
    async *results(options): AsyncGenerator<ChargingResult> {
      const meshes = await collect(scan(meshEvaluator, problems, [...problems.keys()], options));
      /** For each set of voltages, the outcomes of all states. */
      async function* solve(index: number, sets: number[][]): AsyncGenerator<Outcome<SolvedState>[]> {
        const { value: mesh, error } = meshes[index];
        if (!mesh) return yield* sets.map(() => states.map(() => ({ error })));
        const points = sets.flatMap((volts, set) =>
          states.map(({ filling }, n) => ({
            filling,
            potentials: inHartree(volts),
            pictured: drawn && index === 0 && set === 0 && n === pictured,
          })),
        );
        let outcomes: Outcome<SolvedState>[] = [];
        for await (const outcome of scan(stateEvaluator, { ...problems[index], ...mesh }, points, options)) {
          if (outcome.value?.picture) files.write(outcome.value.picture);
          if (outcomes.push(checked(outcome, states[outcomes.length])) < states.length) continue;
          yield outcomes;
          outcomes = [];
        }
      }
      const vacuums = job.vacuum ? vacuumRows(states, (await collect(solve(1, [[0]])))[0]) : [];
      let next = 0;
      for await (const outcomes of solve(
        0,
        cases.map(({ volts }) => volts),
      ))
        yield* rowsAt(cases[next++], states, outcomes, settings, vacuums);
    },
  };
});
