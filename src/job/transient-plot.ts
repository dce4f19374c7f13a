import type { Curve, PlotDescription } from '../io/plot/description.js';
import { range } from '../linalg/matrix.js';
import { siteOfOrbitals } from '../model/hamiltonian.js';
import { isGreen } from '../transient/problem.js';
import type { TransientRequest } from '../transient/problem-input.js';
import type { TransientResult } from '../transient/results.js';

const KIND_LABELS: Record<string, string> = { leadCurrent: 'current', mutualInformation: 'mutual information' };

/** The leads' fit, if it was asked for. Else a map of the first density over position and time; without one, every observable against time. */
export function transientPlot({ problem, family }: TransientRequest, unsorted: TransientResult[]): PlotDescription {
  const fit = unsorted[0]?.fit;
  if (fit) {
    const unit = family.energyUnit;
    const through = problem.settings.showFit === 'transmission';
    const curves = fit.flatMap((own, lead): Curve[] => {
      const { exact, fitted } = through ? own.transmission : own;
      return [
        { name: `lead ${lead}`, x: own.energies, y: exact },
        { name: `fit of lead ${lead}`, x: own.energies, y: fitted },
      ];
    });
    const y = through ? { label: 'transmission into the other leads' } : { label: 'tr Γ', unit };
    return { kind: 'curves', x: { label: 'energy', unit }, y, curves };
  }
  const rows = unsorted.toSorted((a, b) => a.time - b.time);
  const times = rows.map((row) => row.time);
  const time = { label: 'time', unit: family.energyUnit ? 'fs' : 'ħ / unit of energy' };
  const density = problem.probes.find((probe) => probe.kind === 'density');
  if (density?.kind === 'density') {
    const { sites } = family;
    const siteOf = sites && siteOfOrbitals(sites);
    // Orbitals at one x are summed.
    const places = density.orbitals.map((orbital) =>
      sites && siteOf ? Number(sites.positions[3 * siteOf[orbital]].toPrecision(9)) : orbital,
    );
    const xs = [...new Set(places)].sort((a, b) => a - b);
    const columns = new Map(xs.map((x, column) => [x, column]));
    const values = rows.map((row) => {
      const sums = new Float64Array(xs.length);
      for (const [i, value] of (row[density.name] as number[]).entries())
        sums[columns.get(places[i]) as number] += value;
      return sums;
    });
    return {
      kind: 'map',
      x: { label: sites ? 'x' : 'orbital' },
      y: time,
      color: { label: density.name },
      xs,
      ys: times,
      values,
    };
  }
  const curves = problem.probes.flatMap((probe): Curve[] =>
    isGreen(probe)
      ? range(2).map((part) => ({
          name: `${part ? 'Im' : 'Re'} ${probe.name}`,
          x: times,
          y: rows.map((row) => (row[probe.name] as number[])[part]),
        }))
      : [{ name: probe.name, x: times, y: rows.map((row) => row[probe.name] as number) }],
  );
  const kinds = new Set(
    problem.probes.map((probe) => (isGreen(probe) ? 'G' : (KIND_LABELS[probe.kind] ?? probe.kind))),
  );
  const unit = kinds.has('current')
    ? `${kinds.size > 1 ? 'currents in ' : ''}${family.energyUnit ? '1 / fs' : 'unit of energy / ħ'}`
    : undefined;
  return { kind: 'curves', x: time, y: { label: [...kinds].join(', '), unit }, curves };
}
