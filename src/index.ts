// Everything exported here is promised for good. Each folder lists its share in public.ts; test/exports/ pins the names.

export * from './eigen/public.js';
export * from './electrostatics/public.js';
export { type ErrorCode, type ErrorRecord, GreenwaveError } from './errors.js';
export * from './io/public.js';
export * from './job/public.js';
export * from './leads/public.js';
export * from './linalg/public.js';
export * from './model/public.js';
export * from './scan/public.js';
export * from './sturmian/public.js';
export * from './transient/public.js';
export { type GreenEntries, type GreenEntriesOptions, greenEntries } from './transport/green-entries.js';
export * from './transport/public.js';
