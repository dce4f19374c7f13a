export type { Structure } from '../model/structure.js';
export { readMatrixMarket } from './matrix-market.js';
export { type MatrixMarketOptions, writeMatrixMarket } from './matrix-market-writer.js';
export { readStructure } from './structure-file.js';
