import { crankNicolson } from './crank-nicolson.js';
import { lanczos } from './lanczos.js';
import type { Propagator } from './propagator.js';
import { sourceSink } from './source-sink.js';

const MEMBERS = { 'source-sink': sourceSink, 'crank-nicolson': crankNicolson, lanczos };

export type PropagatorName = keyof typeof MEMBERS;
export type Numerics = Record<string, number>;

/** Each is only ever given the numerics that it made itself. */
export const PROPAGATORS = MEMBERS as Record<PropagatorName, Propagator<Numerics>>;
