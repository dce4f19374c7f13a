import { OutputFile, writeWhole } from '../../io/output-file.js';
import { resolveBackend, withBackend } from '../../linalg/backend.js';
import { norm } from '../../model/structure.js';
import { BOHR, HARTREE } from '../../model/units.js';
import { recorderOf } from '../../realtime/analysis/recording.js';
import { staticFieldOf } from '../../realtime/orbitals/pulse.js';
import { filledOrbitals, type Run } from '../../realtime/orbitals/run.js';
import type { ScanOptions } from '../../scan/scan.js';
import { columnsOf, plotOf } from '../dynamics/display.js';
import { badField, dynamicsFields, requireAtoms } from '../dynamics/fields.js';
import { trajectoryFrame, writeDensityChange } from '../dynamics/files.js';
import { ionsOf } from '../dynamics/ions.js';
import { type DynamicsResult, mixingChannel, type Recorded, rowOf, type Source } from '../dynamics/rows.js';
import { planStoredRun, type RunWriter } from '../dynamics/stored-run.js';
import { Summary } from '../dynamics/summary.js';
import { checkField, timingOf } from '../dynamics/timing.js';
import { failureOf } from '../failures.js';
import { FOLDING, foldingRemedy, gaugeOf, polarisedState, stationary, steppingOf } from '../orbital-propagation.js';
import { stretchesOf } from '../orbital-stretches.js';
import { loadOrbitals, withOrbitalState } from '../orbital-system.js';
import { OutputFiles } from '../output-files.js';
import { pulsesOf } from '../pulse-fields.js';
import { directionOf, frequenciesOf } from '../spectrum-method.js';
import { defineTask, type Plan } from '../task.js';

const TOLERANCE = 1e-3;

export const task = defineTask(dynamicsFields, async (job, context): Promise<Plan<DynamicsResult>> => {
  const files = new OutputFiles(context);
  const loaded = await loadOrbitals(job.system, files.context);
  // A promoted electron can turn almost freely in a degenerate level, and then converges no further.
  const problem = job.ions && loaded.occupations ? loaded : stationary(loaded);
  const pulses = pulsesOf(job.field, 'field');
  const gauge = gaugeOf(
    problem,
    // Without a field the length gauge costs nothing.
    job.gauge ?? (pulses.length > 0 ? undefined : 'length'),
    pulses.map(({ direction }) => direction),
  );
  if (gauge === 'velocity' && norm(staticFieldOf(pulses)) > 0)
    throw badField(
      'field',
      'a step starts from a static field, which needs the length gauge',
      'Give gauge: length, or take a kick',
    );
  const frequencies = job.spectrum ? frequenciesOf(job.spectrum.frequencies).map((x) => x / HARTREE) : [];
  const { timeStep, steps, every } = timingOf(job, pulses, frequencies);
  checkField(pulses, gauge, { timeStep, steps }, context);
  const ions = job.ions && ionsOf(job.ions, problem);
  if (!ions && (job.trajectory !== undefined || job.spectrum?.kind === 'vibrations'))
    throw badField(
      job.trajectory === undefined ? 'spectrum.kind' : 'trajectory',
      'the ions do not move',
      'Add ions: {}',
    );
  if (job.mixing && problem.kpoints.length > 1) throw badField('mixing', 'it is for a single k-point', 'Remove it');
  for (const [name, atoms] of Object.entries(job.fragments ?? {}))
    requireAtoms(atoms, problem.atoms.length, `fragments.${name}`);
  const wanted = {
    every,
    orbitals: job.save !== undefined,
    charges: job.charges || !!job.fragments,
    populations: !!job.populations,
    levels: job.levels || !!job.mixing,
    planes: job.planes?.map(({ normal, position }) => ({
      normal: directionOf(normal, 'planes'),
      offset: position / BOHR,
    })),
  };
  const [trajectoryPath, cubePath] = (['trajectory', 'densityChange'] as const).map((place) =>
    job[place] === undefined ? undefined : files.claim(place, job[place]),
  );
  const openRun =
    job.save === undefined
      ? undefined
      : planStoredRun(job.save, { problem, gauge, pulses, steps, timeStep, every, movingIons: !!ions }, files);
  let stored: RunWriter | undefined;

  async function* rows(options: ScanOptions, trajectory?: OutputFile): AsyncGenerator<DynamicsResult> {
    const { channels, stepping } = await withOrbitalState(problem, options, async (solved) => {
      const state = await polarisedState(solved, staticFieldOf(pulses));
      // After a step too, δρ counts from the state without a field.
      stored = openRun?.(solved.on(() => recorderOf(solved.model, solved.state)));
      const stepping = steppingOf(job, timeStep, TOLERANCE, state);
      // Only a sudden field reaches the deepest levels.
      const sudden = pulses.some(({ kind }) => kind === 'kick' || kind === 'step');
      const remedy = sudden && foldingRemedy(stepping, state);
      if (remedy) context.warn(`${FOLDING}. ${remedy}`);
      return { channels: filledOrbitals(problem, state), stepping };
    });
    mixingChannel(job, channels);
    const run: Run = { problem, gauge, pulses, stepping, masses: ions?.masses, steps, wanted };
    let [source, summary, before]: [Source?, Summary?, Recorded?] = [];
    for await (const [{ samples, moment }] of stretchesOf(
      run,
      [{ from: { channels, velocities: ions?.velocities } }],
      options,
    )) {
      source ??= { job, run, channels, freedoms: ions?.freedoms ?? 0, first: samples[0] };
      summary ??= new Summary(source, frequencies, context.warn);
      if (cubePath && moment.sample.step === steps)
        withBackend(resolveBackend(options.backend), () =>
          writeWhole(cubePath, (file) => writeDensityChange(file, run, channels, moment)),
        );
      for (const sample of samples) {
        summary.addSample(sample);
        if (!sample.detail) continue;
        const recorded = { ...sample, detail: sample.detail };
        const row = rowOf(source, recorded, before);
        before = recorded;
        withBackend(options.backend, () => stored?.add(sample.step, recorded.detail.orbitals ?? []));
        summary.addRow(row);
        trajectory?.write(trajectoryFrame(problem, row));
        if (sample.step === steps) trajectory?.commit();
        yield sample.step === steps ? { ...row, ...summary.finish() } : row;
      }
    }
  }

  return {
    adaptive: true,
    columns: columnsOf(job, gauge),
    plot: (all) => plotOf(job, !!problem.cell, all),
    async *results(options): AsyncGenerator<DynamicsResult> {
      const trajectory = trajectoryPath === undefined ? undefined : new OutputFile(trajectoryPath);
      try {
        yield* rows(options, trajectory);
      } catch (cause) {
        yield failureOf(cause);
      } finally {
        trajectory?.discard();
        stored?.discard();
      }
    },
  };
});
