export { readMatrixMarket } from './matrix-market.js';
