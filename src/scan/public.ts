export type { Axis } from './points.js';
export type { Progress, ScanOptions } from './scan.js';
