// What a plot shows, as plain data. Every label is drawn as text, whatever it holds.

/** Drawn as "label (unit)". */
export interface Quantity {
  label: string;
  unit?: string;
}

/** A missing value, as of a failed point, leaves a gap. */
export type Samples = ArrayLike<number | null | undefined>;

interface Frame {
  title?: string;
  x: Quantity;
  y: Quantity;
}

export interface Curve {
  /** For the legend. */
  name?: string;
  x: ArrayLike<number>;
  y: Samples;
  /** Half the height of a band round the curve. */
  spread?: Samples;
}

export interface CurvesPlot extends Frame {
  kind: 'curves';
  curves: readonly Curve[];
}

export interface BandsPlot extends Frame {
  kind: 'bands';
  /** Along the path. */
  positions: ArrayLike<number>;
  /** For each position, its ascending energies. */
  energies: readonly (ArrayLike<number> | undefined)[];
  /** Named positions, which replace the numbers on the axis. */
  ticks?: readonly { at: number; label: string }[];
}

export interface MapPlot extends Frame {
  kind: 'map';
  color: Quantity;
  xs: ArrayLike<number>;
  ys: ArrayLike<number>;
  /** `values[iy][ix]` */
  values: readonly Samples[];
}

/** Points in the plane of the drawing. */
export interface Dots {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
}

export interface DevicePlot extends Frame {
  kind: 'device';
  sites: Dots;
  /** Pairs of sites, one after the other. */
  bonds?: ArrayLike<number>;
  /** The first cells of each lead. */
  leads: readonly (Dots & { name: string })[];
  /** A value for each site. */
  color?: Quantity & { values: ArrayLike<number> };
  /** What flows along each of `bonds`, from its first site to its second. */
  currents?: ArrayLike<number>;
}

export type PlotDescription = CurvesPlot | BandsPlot | MapPlot | DevicePlot;
