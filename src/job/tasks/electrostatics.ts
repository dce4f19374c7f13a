import { z } from 'zod';
import type { MeshReport, Response } from '../../electrostatics/fem/adaptive.js';
import { distanceTo, touch } from '../../electrostatics/fem/box.js';
import type { EnvironmentDescription } from '../../electrostatics/fem/description.js';
import {
  byPotential,
  type Environment,
  nameOf,
  readEnvironment,
  requireGround,
  wallOf,
} from '../../electrostatics/fem/environment.js';
import { environmentEvaluator } from '../../electrostatics/fem/evaluator.js';
import type { Picture } from '../../electrostatics/fem/picture.js';
import { type ErrorRecord, GreenwaveError } from '../../errors.js';
import type { PlotDescription, Quantity } from '../../io/plot/description.js';
import { range } from '../../linalg/matrix.js';
import { describeVariant } from '../../model/family.js';
import { AXES, vectorAt } from '../../model/structure.js';
import { ELEMENTARY_CHARGE, HARTREE } from '../../model/units.js';
import { addScaled, sumOf } from '../../numerics/vectors.js';
import { collect, scan } from '../../scan/scan.js';
import { valuesOf } from '../../transport/sweep.js';
import {
  addParaview,
  environmentField,
  parametersField,
  paraviewField,
  type Voltages,
  voltageCases,
} from '../environment-fields.js';
import { triple } from '../kpoints.js';
import { OutputFiles } from '../output-files.js';
import { fields } from '../schema.js';
import { parameterColumns, values as scannedValues } from '../sweep-fields.js';
import { type Column, defineTask, type Plan } from '../task.js';

export interface ElectrostaticsResult extends Pick<Voltages, 'parameters'> {
  /** In volts, at the probes. */
  potentials?: number[];
  /** In volts, with x fastest. */
  grid?: number[];
  /** In eV, of the fixed charges. */
  energy?: number;
  /** Volts, units of e, and a row of the capacitance matrix in aF. */
  conductors?: { name: string; potential: number; charge: number; capacitance: number[] }[];
  settings?: MeshReport;
  error?: ErrorRecord;
}

/** Of one bohr of capacitance. */
const ATTOFARADS = (1e18 * ELEMENTARY_CHARGE) / HARTREE;
const MOST_GRID_POINTS = 4e6;
const MOST_CURVES = 12;

function pointsOf(list: number[], { box, unit }: Environment, placeOf: (index: number) => string): Float64Array {
  const points = Float64Array.from(list, (x) => x * unit.bohr);
  const slack = 1e-12 * Math.max(...box.map(Math.abs));
  for (let at = 0; at < points.length; at += 3)
    if (distanceTo(box, vectorAt(points, at)) > slack)
      throw new GreenwaveError('BAD_JOB', `(${list.slice(at, at + 3).join(', ')}) lies outside the box`, {
        place: placeOf(at / 3),
        remedy: 'Move it, or widen the box',
      });
  return points;
}

function gridPoints(axes: number[][]): number[] {
  const count = axes.reduce((product, { length }) => product * length, 1);
  if (count > MOST_GRID_POINTS)
    throw new GreenwaveError('BAD_JOB', `it has ${count} points`, {
      place: 'grid',
      remedy: `Give at most ${MOST_GRID_POINTS}, or write a file for ParaView`,
    });
  return axes[2].flatMap((z) => axes[1].flatMap((y) => axes[0].flatMap((x) => [x, y, z])));
}

function requireFiniteCapacitance({ box, conductors }: Environment): void {
  const walls = conductors.flatMap((conductor, k) => conductor.walls.map((side) => ({ k, wall: wallOf(box, side) })));
  if (walls.some((a) => walls.some((b) => a.k !== b.k && touch(a.wall, b.wall))))
    throw new GreenwaveError('BAD_JOB', 'two walls meet at different potentials, so their capacitance is infinite', {
      place: 'environment.walls',
      remedy: 'Ask only for "probes" or a "grid"',
    });
}

function resultOf(
  { conductors, charges, capacitance, mesh }: Response,
  { parameters, volts }: Voltages,
  environment: Environment,
  [probes, samples]: number[],
): ElectrostaticsResult {
  const potentials = addScaled(new Float64Array(probes + samples), HARTREE, charges?.potentials ?? new Float64Array(0));
  for (const [k, influence] of conductors.entries())
    if (influence) addScaled(potentials, volts[k], influence.potentials);
  const outer = sumOf(conductors, (influence, k) => volts[k] * (influence?.overlap ?? 0));
  return {
    ...(parameters && { parameters }),
    ...(probes > 0 && { potentials: [...potentials.subarray(0, probes)] }),
    ...(samples > 0 && { grid: [...potentials.subarray(probes)] }),
    ...(environment.charges.length > 0 && { energy: (HARTREE * (charges?.overlap ?? 0)) / 2 + outer }),
    ...(capacitance && {
      conductors: capacitance.map((row, k) => ({
        name: nameOf(environment.conductors[k]),
        potential: volts[k],
        // The charge that the fixed ones induce follows by reciprocity.
        charge: sumOf(row, (value, j) => (value * volts[j]) / HARTREE) - (conductors[k]?.overlap ?? 0),
        capacitance: row.map((value) => ATTOFARADS * value),
      })),
    }),
    settings: mesh,
  };
}

const POTENTIAL: Quantity = { label: 'Potential', unit: 'V' };

function gridPlot(axes: number[][], unit: string): Plan<ElectrostaticsResult>['plot'] {
  const [first, second, third] = AXES.filter((axis) => axes[axis].length > 1);
  if (first === undefined || third !== undefined) return undefined;
  const [x, xs] = [{ label: 'xyz'[first], unit }, axes[first]];
  const nameFor = (row: ElectrostaticsResult): string | undefined => describeVariant(row).join(', ') || undefined;
  return (rows): PlotDescription => {
    if (second === undefined) {
      const shown = rows.filter((_, n) => n % Math.ceil(rows.length / MOST_CURVES) === 0);
      const curves = shown.map((row) => ({ name: nameFor(row), x: xs, y: row.grid ?? [] }));
      return { kind: 'curves', x, y: POTENTIAL, curves };
    }
    const [{ grid = [] }, ys] = [rows[0], axes[second]];
    const values = ys.map((_, j) => grid.slice(j * xs.length, (j + 1) * xs.length));
    return {
      kind: 'map',
      title: nameFor(rows[0]),
      x,
      y: { label: 'xyz'[second], unit },
      color: POTENTIAL,
      xs,
      ys,
      values,
    };
  };
}

export const task = defineTask(
  {
    environment: environmentField,
    parameters: parametersField,
    probes: z.array(triple).min(1).optional(),
    grid: fields({ x: scannedValues, y: scannedValues, z: scannedValues }).optional(),
    capacitance: z.boolean().optional(),
    paraview: paraviewField.optional(),
  },
  (job, context): Plan<ElectrostaticsResult> => {
    const given = readEnvironment(job.environment as unknown as EnvironmentDescription, 'environment');
    const { grid, probes = [], capacitance = !job.probes && !grid && given.charges.length === 0 } = job;
    const net = sumOf(given.charges, ({ charge }) => charge);
    requireGround(given, net, 'a net charge', 'environment');
    if (given.charges.length === 0 && (given.conductors.length === 0 || !(capacitance || job.probes || grid)))
      throw new GreenwaveError('BAD_JOB', 'there is nothing to compute', {
        place: 'environment',
        remedy: 'Give it electrodes or charges, and ask for "probes", a "grid" or the "capacitance"',
      });
    if (capacitance) requireFiniteCapacitance(given);
    const environment = capacitance ? given : byPotential(given);
    const cases = voltageCases(environment, job.parameters);
    const axes = grid && (['x', 'y', 'z'] as const).map((name) => valuesOf(grid[name], `grid.${name}`));
    const goals = {
      probes: pointsOf(probes.flat(), environment, (index) => `probes[${index}]`),
      samples: pointsOf(axes ? gridPoints(axes) : [], environment, () => 'grid'),
      capacitance,
    };
    const files = new OutputFiles<Picture>(context);
    const drawn = addParaview(files, job.paraview, environment);
    type Columns = Column<ElectrostaticsResult>[];
    const conductorColumns = (capacitance ? environment.conductors : []).flatMap(
      (conductor, k, all): Columns => [
        { name: `charge on ${nameOf(conductor)}`, value: (row) => row.conductors?.[k].charge },
        ...range(all.length - k, k).map((j) => ({
          name: `C ${k} ${j}`,
          value: (row: ElectrostaticsResult) => row.conductors?.[k].capacitance[j],
        })),
      ],
    );
    return {
      adaptive: true,
      columns: [
        ...parameterColumns<ElectrostaticsResult>(job.parameters),
        ...probes.map((_, p) => ({
          name: `potential ${p}`,
          value: (row: ElectrostaticsResult) => row.potentials?.[p],
        })),
        ...(given.charges.length > 0 ? ([{ name: 'energy', value: (row) => row.energy }] satisfies Columns) : []),
        ...conductorColumns,
        { name: 'unknowns', value: (row) => row.settings?.unknowns },
        { name: 'mesh error', value: (row) => row.settings?.error },
      ],
      plot: axes && gridPlot(axes, environment.unit.symbol),
      async *results(options): AsyncGenerator<ElectrostaticsResult> {
        const problem = { environment, goals, pictured: drawn ? cases[0].volts : undefined };
        const [{ value, error }] = await collect(scan(environmentEvaluator, problem, [0], options));
        if (value?.picture) files.write(value.picture);
        for (const voltages of cases)
          yield value
            ? resultOf(value, voltages, environment, [probes.length, goals.samples.length / 3])
            : { ...(voltages.parameters && { parameters: voltages.parameters }), error };
      },
    };
  },
);
