export type { Structure } from '../model/structure.js';
export { readMatrixMarket } from './matrix-market.js';
export { type MatrixMarketOptions, writeMatrixMarket } from './matrix-market-writer.js';
export type { PlotDescription } from './plot/description.js';
export { renderPlot } from './plot/render.js';
export { type DevicePlotOptions, devicePlot } from './plot/system-plot.js';
export { readStructure } from './structure-file.js';
