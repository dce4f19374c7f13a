// Uniform electric fields in time, as plain data in atomic units.
import { moved, type Vector3 } from '../../model/structure.js';
import { BOHR, HARTREE, TIME_UNIT } from '../../model/units.js';
import { type Formula, parseFormula } from '../../numerics/formula.js';
import { gaussLegendre } from '../../numerics/gauss-rules.js';
import { sumOf } from '../../numerics/vectors.js';

/** The atomic unit of field, in V/Å. */
export const FIELD_UNIT = HARTREE / BOHR;

interface Wave {
  amplitude: number;
  frequency: number;
  phase: number;
}

export type PulseShape =
  /** strength δ(t) */
  | { kind: 'kick'; strength: number }
  /** On for all t < 0, and off from then. */
  | { kind: 'step'; amplitude: number }
  | ({ kind: 'gaussian'; center: number; width: number } & Wave)
  /** A Gaussian pulse with `ratio` of its second harmonic, which alone has the phase. */
  | ({ kind: 'two-colour'; center: number; width: number; ratio: number } & Wave)
  /** Its spectrum is flat up to the cutoff. */
  | { kind: 'sinc'; amplitude: number; center: number; cutoff: number }
  | ({ kind: 'trapezoidal'; start: number; ramp: number; plateau: number } & Wave)
  /** In V/Å, of t in fs. */
  | { kind: 'formula'; formula: string };

/** The direction is a Cartesian unit vector. */
export type Pulse = PulseShape & { direction: Vector3 };

const parsed = new WeakMap<PulseShape, Formula>();

/** The field along the direction of a pulse. The impulse of a kick is not in it. */
export function amplitudeAt(pulse: PulseShape, time: number): number {
  switch (pulse.kind) {
    case 'kick':
      return 0;
    case 'step':
      return time < 0 ? pulse.amplitude : 0;
    case 'gaussian':
    case 'two-colour': {
      const t = time - pulse.center;
      const angle = pulse.frequency * t;
      const wave =
        pulse.kind === 'gaussian'
          ? Math.cos(angle + pulse.phase)
          : Math.cos(angle) + pulse.ratio * Math.cos(2 * angle + pulse.phase);
      return pulse.amplitude * wave * Math.exp(-((t / pulse.width) ** 2) / 2);
    }
    case 'sinc': {
      const x = pulse.cutoff * (time - pulse.center);
      return pulse.amplitude * (x === 0 ? 1 : Math.sin(x) / x);
    }
    case 'trapezoidal': {
      const t = time - pulse.start;
      const envelope = Math.max(0, Math.min(1, t / pulse.ramp, 2 + (pulse.plateau - t) / pulse.ramp));
      return pulse.amplitude * envelope * Math.sin(pulse.frequency * t + pulse.phase);
    }
    case 'formula': {
      const formula = parsed.get(pulse) ?? parseFormula(pulse.formula, ['t'], 'formula');
      parsed.set(pulse, formula);
      return formula.evaluate([time * TIME_UNIT]) / FIELD_UNIT;
    }
  }
}

const total = (pulses: readonly Pulse[], size: (pulse: Pulse) => number): Vector3 =>
  pulses.reduce<Vector3>((sum, pulse) => moved(sum, pulse.direction, size(pulse)), [0, 0, 0]);

export function fieldAt(pulses: readonly Pulse[], time: number): Vector3 {
  return total(pulses, (pulse) => amplitudeAt(pulse, time));
}

/** ∫ E dt over the instant t = 0. */
export function kickOf(pulses: readonly Pulse[]): Vector3 {
  return total(pulses, (pulse) => (pulse.kind === 'kick' ? pulse.strength : 0));
}

/** The field in which the run starts from its ground state. */
export function staticFieldOf(pulses: readonly Pulse[]): Vector3 {
  return total(pulses, (pulse) => (pulse.kind === 'step' ? pulse.amplitude : 0));
}

/** ∫ E dt over one time step. */
export function impulseBetween(pulses: readonly Pulse[], from: number, to: number): Vector3 {
  const { nodes, weights } = gaussLegendre(4);
  const half = (to - from) / 2;
  return total(
    pulses,
    (pulse) => half * sumOf(nodes, (x, n) => weights[n] * amplitudeAt(pulse, from + half * (1 + x))),
  );
}
