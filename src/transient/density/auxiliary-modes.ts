// Lorentzen, Croy, Jauho and Brandbyge: with Γ a sum of Lorentzians and f a sum of poles, the leads' memory is a few modes.

import { hermitianEigenvalues } from '../../linalg/eigen.js';
import { range } from '../../linalg/matrix.js';
import { toDense } from '../../linalg/sparse.js';
import { sameCell } from '../../model/cell.js';
import { padeCount } from '../../numerics/fermi-poles.js';
import { addScaled } from '../../numerics/vectors.js';
import { refuse } from '../../options.js';
import { nearSystemOf } from '../near-system.js';
import { hasHoles, hasOverlap, largestSettings, membersIn, type TransientProblem } from '../problem.js';
import { Equation, type Terms, withEquations } from './equation.js';
import { fitCurves } from './fit-transmission.js';
import { bandRange, fitBands, fitWindow, type LeadFit } from './lead-fit.js';
import { modesOf } from './lead-modes.js';
import { hasMeanField } from './mean-field.js';
import { type ModeEquations, type ModeModel, modeEquations } from './mode-equations.js';
import { startModes } from './mode-start.js';
import { cannot, isReported, MAX_ROWS, type Run, requireFermiSea, type Scheme, stepToleranceOf } from './scheme.js';
import { AUXILIARY_MODE_FIELDS } from './settings.js';
import type { StoredRun } from './stored-state.js';

const NAME = 'auxiliary-modes';
/** Lorentzians at level 0: where the search starts, where the user fixed something else, and within a window. */
const LORENTZIANS = { first: 8, usual: 18, window: 8 };
const MAX_LORENTZIANS = 100;
const MAX_POLES = 200;
/** By these factors, each level has more Lorentzians and a wider window. */
const GROWTH = { lorentzians: 1.5, window: 1.25 };

const isFixed: Scheme['isFixed'] = ({ lorentzians, fermiPoles, energyWindow }) =>
  (lorentzians ?? fermiPoles ?? energyWindow) !== undefined;

/** The Fermi function must hold this far from μ: over the leads' bands, and any state that is bound outside them. */
function reachOf(problem: TransientProblem): number {
  const { h, s } = nearSystemOf(problem);
  const levels = hermitianEigenvalues(toDense(h), toDense(s));
  const ends = [levels[0], levels[levels.length - 1], ...problem.system.leads.flatMap(({ cell }) => bandRange(cell))];
  return 1.2 * Math.max(...ends.map((end) => Math.abs(end - problem.chemicalPotential)));
}

function modelAt(
  problem: TransientProblem,
  level: number,
): { model: ModeModel; fits: LeadFit[]; count: number } | undefined {
  const { settings, system, chemicalPotential, kT } = problem;
  const window = settings.energyWindow && settings.energyWindow * GROWTH.window ** level;
  const first = settings.lorentzians ?? LORENTZIANS[window ? 'window' : isFixed(settings) ? 'usual' : 'first'];
  // A single refined run must be well ahead: what leaks into a gap falls unevenly with the count.
  const count =
    isFixed(settings) && !window
      ? Math.min(first * 2 ** level, MAX_LORENTZIANS)
      : Math.ceil(first * GROWTH.lorentzians ** level);
  if (count > MAX_LORENTZIANS) return undefined;
  const needed = padeCount(window ? 2 * window : reachOf(problem), kT);
  // The refined run of too few poles must have enough, or it would share their error.
  const fermiPoles =
    settings.fermiPoles && level === 0 ? settings.fermiPoles : Math.max(needed + level, settings.fermiPoles ?? 0);
  const fits: LeadFit[] = [];
  for (const { cell } of system.leads) {
    const same = fits.find((_, other) => sameCell(system.leads[other].cell, cell));
    fits.push(
      same ??
        (window
          ? fitWindow(cell, count, chemicalPotential, window, 0.01 / 3 ** level)
          : fitBands(cell, count, chemicalPotential)),
    );
  }
  return { model: { leads: fits.map(modesOf), fermiPoles, window }, fits, count };
}

function checkWindow(problem: TransientProblem, window: number): void {
  const { probes, drive, kT, settings, system } = problem;
  const other = probes.find(({ kind }) => kind !== 'leadCurrent');
  const remedy = 'Leave out energyWindow';
  if (other)
    refuse(`observe.${other.name}`, 'an energy window leaves out states, and gives only a leadCurrent', remedy);
  if (hasMeanField(problem)) refuse('energyWindow', 'a mean field needs the charge of all states', remedy);
  if (hasHoles(problem)) refuse('energyWindow', 'it does not keep electrons and holes apart', remedy);
  if (settings.damping) refuse('damping', 'an energy window does not keep the device apart from the leads', remedy);
  if (settings.keepState) refuse('keepState', 'the state in an energy window cannot be stored', remedy);
  const biases = range(system.leads.length)
    .map((lead) =>
      drive.reduce((sum, term) => sum + (term.kind === 'lead' && term.lead === lead ? term.signal.largest : 0), 0),
    )
    .sort((a, b) => b - a);
  const least = biases[0] + (biases[1] ?? 0) + 8 * kT;
  if (window < least)
    refuse(
      'energyWindow',
      'the biases and the temperature reach beyond it',
      `Give at least ${(1.01 * least).toPrecision(3)}`,
    );
}

function checkSteady(problem: TransientProblem, place: string): void {
  const remedy = 'Start in equilibrium, and ask for a late time';
  if (hasHoles(problem)) refuse(place, 'a biased superconductor need not have a steady state', remedy);
  if (problem.settings.damping) refuse(place, 'the steady state is solved for without damping', remedy);
}

interface Member extends Pick<Run, 'settings'> {
  model: ModeModel;
  equations: ModeEquations;
  fits?: LeadFit[];
}

/** One of `count` k-points, which share the memory. */
function memberAt(problem: TransientProblem, level: number, count: number): Member | undefined {
  const stored = problem.settings.restart?.runs[level];
  const fresh = stored ? undefined : modelAt(problem, level);
  const model = stored?.model ?? fresh?.model;
  const equations = model && modeEquations(problem, model, MAX_ROWS ** 2 / count);
  if (!equations) return undefined;
  const settings = stored?.settings ?? {
    lorentzians: fresh?.count ?? 0,
    fermiPoles: model.fermiPoles,
    modes: model.leads.reduce((sum, { poles, basis }) => sum + poles.length + model.fermiPoles * basis.cols, 0),
    fitError: Math.max(...(fresh?.fits ?? []).map(({ error }) => error)),
  };
  return { model, equations, settings, fits: fresh?.fits };
}

function run(problem: TransientProblem, level: number): Run | undefined {
  const { restart, showFit, keepState, steadyState } = problem.settings;
  const zone = membersIn(problem);
  const members: Member[] = [];
  for (const point of zone) {
    const member = memberAt(point.problem, level, zone.length);
    if (!member) return undefined;
    members.push(member);
  }
  const weights = zone.map(({ weight }) => weight);
  const stored = restart && zone.flatMap((point) => point.problem.settings.restart?.runs[level] ?? []);
  const { terms, occupations, steady } = startModes(
    problem,
    members.map(({ equations }) => equations),
    weights,
    stored,
  );
  const march = (list: Terms[], task: TransientProblem, from?: number): Pick<Run, 'values' | 'end'> =>
    withEquations(list, (equations) => {
      const each = Equation.marchTogether(equations, task, stepToleranceOf(task, level), from);
      const endOf = ({ model, settings }: Member, i: number): StoredRun => ({
        model,
        settings,
        occupations,
        matrix: equations[i].state(list[i].state.rows, list[i].state.cols),
      });
      return {
        values: each.reduce<Float64Array>(
          (sum, values, i) => addScaled(sum, weights[i], Float64Array.from(values)),
          new Float64Array(each[0].length),
        ),
        ...(task.settings.keepState && { end: members.map(endOf) }),
      };
    });
  const { values, end } = march(terms, problem, restart?.time);
  const last = problem.times[problem.times.length - 1];
  const held = steadyState
    ? march(steady(last), { ...problem, times: [last], settings: { start: 'steady' } }, last).values
    : [];
  const { fits } = members[0];
  return {
    values: Float64Array.from([...values, ...held]),
    settings: largestSettings(members),
    ...(showFit && fits && isReported(auxiliaryModes, problem, level) && { fit: fitCurves(problem, fits) }),
    ...(keepState && { end }),
  };
}

export const auxiliaryModes: Scheme = {
  defaultTolerance: 1e-3,
  approximate: false,
  // Band edges make a fit converge unevenly.
  margin: 3,
  settings: [...AUXILIARY_MODE_FIELDS, 'steadyState'],
  entropies: true,
  isFixed,
  check(problem) {
    const { kT, settings, system } = problem;
    requireFermiSea(NAME, problem);
    if (kT === 0) cannot(NAME, 'kT', 'kT = 0, where the Fermi function has no poles');
    if (hasHoles(problem) && hasOverlap(system)) cannot(NAME, 'system', 'hole orbitals with an overlap');
    if (settings.start === 'steady') checkSteady(problem, 'start');
    if (settings.steadyState) checkSteady(problem, 'steadyState');
    if (settings.start === 'separate') cannot(NAME, 'start', 'separately filled parts', 'driven-liouville');
    if (system.leads.reduce((sum, { cell }) => sum + cell.h0.rows, system.h.rows) > MAX_ROWS)
      cannot(NAME, 'system', `more than ${MAX_ROWS} orbitals`);
    if (settings.energyWindow) checkWindow(problem, settings.energyWindow);
    if (padeCount(settings.energyWindow ?? reachOf(problem), kT) > MAX_POLES)
      cannot(NAME, 'kT', 'a temperature so far below the band width');
  },
  run,
};
