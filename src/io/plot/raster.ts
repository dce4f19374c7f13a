// A grid of values as one embedded picture, which stays small however many values there are.
import { zlibSync } from 'fflate';
import { scheme } from 'vega';
import type { Quantity } from './description.js';
import { colorScale, type Spec } from './frame.js';

/** Row by row from the top. NaN is transparent. */
export interface Raster {
  columns: number;
  rows: number;
  values: Float64Array;
}

function crc32(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function chunk(type: string, data: Uint8Array): Buffer {
  const body = Buffer.concat([Buffer.from(type), data]);
  return Buffer.concat([word(data.length), body, word(crc32(body))]);
}

/** Pixels of the picture along each side, at least. Viewers blur a picture that they must enlarge. */
const SHARP = 480;
const SHADES = 255;

/** A PNG of palette indices as a data address. Index 0 is transparent. */
function pngOf({ columns, rows }: Raster, indices: Uint8Array, palette: number[]): string {
  const [across, down] = [Math.ceil(SHARP / columns), Math.ceil(SHARP / rows)];
  const [width, height] = [columns * across, rows * down];
  const lines = new Uint8Array((width + 1) * height);
  for (let y = 0; y < height; y++) {
    const row = Math.floor(y / down) * columns;
    for (let x = 0; x < width; x++) lines[y * (width + 1) + 1 + x] = indices[row + Math.floor(x / across)];
  }
  const file = Buffer.concat([
    Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]),
    chunk('IHDR', Buffer.concat([word(width), word(height), Buffer.from([8, 3, 0, 0, 0])])),
    chunk('PLTE', Uint8Array.from([255, 255, 255, ...palette])),
    chunk('tRNS', Uint8Array.of(0)),
    chunk('IDAT', zlibSync(lines, { level: 9 })),
    chunk('IEND', new Uint8Array(0)),
  ]);
  return `data:image/png;base64,${file.toString('base64')}`;
}

/** The corners of a raster, in the units of the axes. */
export interface Box {
  x: number;
  x2: number;
  y: number;
  y2: number;
}

function pictureLayer(url: string, box: Box): Spec {
  return {
    data: { values: [{ ...box, url }] },
    mark: { type: 'image', aspect: false, smooth: false },
    encoding: { url: { field: 'url' }, x2: { field: 'x2' }, y2: { field: 'y2' } },
  };
}

/** The occupied pixels in one colour, given as [red, green, blue]. */
export function silhouetteLayer(raster: Raster, box: Box, color: number[]): Spec {
  const indices = Uint8Array.from(raster.values, (value) => (Number.isNaN(value) ? 0 : 1));
  return pictureLayer(pngOf(raster, indices, color), box);
}

/** The picture and its colour bar. */
export function rasterLayers(raster: Raster, box: Box, quantity: Quantity): Spec[] {
  const color = colorScale(quantity, raster.values);
  const { domain, scheme: name, type } = color.scale as { domain: [number, number]; scheme: string; type?: string };
  const fractionOf = (value: number): number =>
    Math.max(0, (value - domain[0]) / (domain[1] - domain[0])) ** (type === 'sqrt' ? 0.5 : 1);
  const shade = scheme(name) as (fraction: number) => string;
  const palette = Array.from({ length: SHADES }, (_, i) => shade(i / (SHADES - 1)).match(/\d+/g) ?? []);
  const indices = Uint8Array.from(raster.values, (value) =>
    Number.isNaN(value) ? 0 : 1 + Math.round((SHADES - 1) * fractionOf(value)),
  );
  return [
    pictureLayer(pngOf(raster, indices, palette.flat().map(Number)), box),
    {
      data: { values: [{ ...box, value: domain[0] }] },
      mark: { type: 'circle', size: 0, opacity: 1 },
      encoding: { color },
    },
  ];
}
