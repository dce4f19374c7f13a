// Adaptive Gauss-Kronrod quadrature of vector-valued functions. Nodes are asked for in batches, so a scan can serve them.
import { GreenwaveError } from '../errors.js';

/** The positive half of the 15-point Kronrod rule and of the 7-point Gauss rule inside it. */
const HALF_NODES = [
  0.9914553711208126, 0.9491079123427585, 0.8648644233597691, 0.7415311855993945, 0.5860872354676911,
  0.4058451513773972, 0.20778495500789848, 0,
];
const HALF_KRONROD = [
  0.022935322010529224, 0.06309209262997856, 0.10479001032225019, 0.14065325971552592, 0.1690047266392679,
  0.19035057806478542, 0.20443294007529889, 0.20948214108472782,
];
const HALF_GAUSS = [0, 0.1294849661688697, 0, 0.27970539148927664, 0, 0.3818300505051189, 0, 0.4179591836734694];

const whole = (half: number[], sign = 1): number[] => [...half.slice(0, -1).map((x) => sign * x), ...half.toReversed()];
const [NODES, KRONROD, GAUSS] = [whole(HALF_NODES, -1), whole(HALF_KRONROD), whole(HALF_GAUSS)];

export interface QuadratureOptions {
  /** Ascending: the two ends, and between them every known step, kink or peak. None is a node. */
  breakpoints: readonly number[];
  /** Each component may err by `absolute` + `relative` |value|. A list gives one for each component. */
  absolute: number | ArrayLike<number>;
  relative?: number;
  /** Crowds the nodes towards each breakpoint, which makes √x and 1/√x there smooth. */
  singularEnds?: boolean;
  /** For an integrand that is known to oscillate: the width that panels have at first. */
  firstWidth?: number;
  /** More is NOT_CONVERGED. Default: 20,000. */
  maxEvaluations?: number;
}

export interface Integral {
  value: Float64Array;
  /** For each component, the sum over the panels of |Kronrod - Gauss|. It usually overstates. */
  error: Float64Array;
  evaluations: number;
  /** The rule that gave `value`, by ascending node. */
  nodes: number[];
  weights: number[];
}

/** The part from `low` to `high`, out of 1, of the stretch that follows a breakpoint. */
interface Span {
  stretch: number;
  low: number;
  high: number;
}

interface Panel extends Span {
  nodes: number[];
  /** dx for a rule on [-1, 1]. */
  measure: number[];
}

type Summed = Panel & { value: Float64Array; error: Float64Array };

function panelOf(span: Span, { breakpoints, singularEnds }: QuadratureOptions): Panel {
  const [from, to] = [breakpoints[span.stretch], breakpoints[span.stretch + 1]];
  const half = (span.high - span.low) / 2;
  const places = NODES.map((node) => span.low + half * (1 + node));
  return {
    ...span,
    nodes: places.map((t) => from + (to - from) * (singularEnds ? t * t * (3 - 2 * t) : t)),
    measure: places.map((t) => (to - from) * half * (singularEnds ? 6 * t * (1 - t) : 1)),
  };
}

function summed(panel: Panel, sampleAt: (node: number) => ArrayLike<number>): Summed {
  const first = sampleAt(0);
  const value = new Float64Array(first.length);
  const gap = new Float64Array(value.length);
  for (const node of NODES.keys()) {
    const sample = node === 0 ? first : sampleAt(node);
    const [weight, excess] = [KRONROD[node], KRONROD[node] - GAUSS[node]].map((part) => part * panel.measure[node]);
    for (let i = 0; i < value.length; i++) {
      value[i] += weight * sample[i];
      gap[i] += excess * sample[i];
    }
  }
  if (!value.every(Number.isFinite))
    throw new GreenwaveError('INACCURATE', `the integrand is NaN or infinite near ${panel.nodes[7]}`);
  return { ...panel, value, error: gap.map(Math.abs) };
}

function total(panels: Summed[], part: 'value' | 'error'): Float64Array {
  const sum = new Float64Array(panels[0][part].length);
  for (const panel of panels) for (let i = 0; i < sum.length; i++) sum[i] += panel[part][i];
  return sum;
}

/** Panels of one round. This bounds the memory of long vectors. */
const MAX_SPLITS = 16;

/** Yields the nodes that it needs next, and takes a way to get the integrand at each. */
function* refine(options: QuadratureOptions): Generator<number[], Integral, (index: number) => ArrayLike<number>> {
  const { breakpoints, absolute, relative = 0, maxEvaluations = 20_000 } = options;
  if (breakpoints.length < 2 || !breakpoints.slice(1).every((point, i) => point > breakpoints[i]))
    throw new GreenwaveError('INTERNAL', 'a quadrature needs two or more ascending breakpoints');
  let pending: Span[] = breakpoints.slice(1).flatMap((end, stretch) => {
    const count = Math.min(
      MAX_SPLITS,
      Math.ceil((end - breakpoints[stretch]) / (options.firstWidth ?? Number.MAX_VALUE)) || 1,
    );
    return Array.from({ length: count }, (_, i) => ({ stretch, low: i / count, high: (i + 1) / count }));
  });
  let panels: Summed[] = [];
  for (let evaluations = 0; ; ) {
    const fresh = pending.map((span) => panelOf(span, options));
    const sampleAt = yield fresh.flatMap((panel) => panel.nodes);
    evaluations += fresh.length * NODES.length;
    panels.push(...fresh.map((panel, i) => summed(panel, (node) => sampleAt(i * NODES.length + node))));

    const [value, error] = [total(panels, 'value'), total(panels, 'error')];
    const allowed = value.map(
      (sum, i) => (typeof absolute === 'number' ? absolute : absolute[i]) + relative * Math.abs(sum),
    );
    const unmet = Array.from(value.keys()).filter((i) => error[i] > allowed[i]);
    if (unmet.length === 0) {
      panels.sort((a, b) => a.stretch - b.stretch || a.low - b.low);
      const weights = panels.flatMap((panel) => panel.measure.map((dx, node) => dx * KRONROD[node]));
      return { value, error, evaluations, nodes: panels.flatMap((panel) => panel.nodes), weights };
    }
    const ranked = panels
      .map((panel) => ({ panel, share: unmet.reduce((most, i) => Math.max(most, panel.error[i] / error[i]), 0) }))
      .sort((a, b) => b.share - a.share);
    const worst = ranked[0].panel;
    if (evaluations >= maxEvaluations || worst.high - worst.low < (options.singularEnds ? 1e-10 : 1e-14)) {
      const excess = unmet.reduce((most, i) => Math.max(most, error[i] / allowed[i]), 0);
      throw new GreenwaveError(
        'NOT_CONVERGED',
        `after ${evaluations} points the integral's error is ${excess.toPrecision(2)} times its tolerance, most of it near ${worst.nodes[7]}`,
        { remedy: 'Raise the tolerance, or add a broadening' },
      );
    }
    const count = Math.min(MAX_SPLITS, ranked.filter(({ share }) => share >= ranked[0].share / 4).length);
    panels = ranked.slice(count).map(({ panel }) => panel);
    pending = ranked.slice(0, count).flatMap(({ panel: { stretch, low, high } }) => [
      { stretch, low, high: (low + high) / 2 },
      { stretch, low: (low + high) / 2, high },
    ]);
  }
}

/** Throws NOT_CONVERGED where the tolerance is out of reach. */
export function integrate(integrand: (x: number) => ArrayLike<number>, options: QuadratureOptions): Integral {
  const steps = refine(options);
  let step = steps.next();
  while (!step.done) {
    const nodes = step.value;
    step = steps.next((index) => integrand(nodes[index]));
  }
  return step.value;
}

/** The same, for an integrand that takes many nodes at once. */
export async function integrateBatches(
  integrand: (nodes: number[]) => Promise<readonly ArrayLike<number>[]>,
  options: QuadratureOptions,
): Promise<Integral> {
  const steps = refine(options);
  let step = steps.next();
  while (!step.done) {
    const samples = await integrand(step.value);
    step = steps.next((index) => samples[index]);
  }
  return step.value;
}
