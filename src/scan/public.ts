export type { Axis } from './points.js';
export { createPool, type Pool, type PoolOptions } from './pool.js';
export type { Profile, ProfileEntry } from './profile.js';
export type { Progress, ScanOptions } from './scan.js';
