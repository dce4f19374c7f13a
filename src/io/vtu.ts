// VTK's XML files of unstructured grids, which ParaView opens. Arrays are deflated and in base 64.
import { deflateSync } from 'node:zlib';
import { nodePoints, type Picture } from '../electrostatics/fem/picture.js';
import type { OutputFile } from './output-file.js';

const HEXAHEDRON = 12;
const BLOCK_BYTES = 1 << 20;

function writeArray(file: OutputFile, name: string, values: Float64Array | Int32Array | Uint8Array, parts = 1): void {
  const type = values instanceof Float64Array ? 'Float64' : values instanceof Int32Array ? 'Int32' : 'UInt8';
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  const blocks: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += BLOCK_BYTES)
    blocks.push(deflateSync(bytes.subarray(at, at + BLOCK_BYTES), { level: 1 }));
  const header = Uint32Array.of(blocks.length, BLOCK_BYTES, bytes.length % BLOCK_BYTES, ...blocks.map((b) => b.length));
  file.write(`<DataArray type="${type}" Name="${name}" NumberOfComponents="${parts}" format="binary">`);
  for (const part of [Buffer.from(header.buffer), Buffer.concat(blocks)]) file.write(part.toString('base64'));
  file.write('</DataArray>\n');
}

/** Each cell becomes the hexahedra between its nodes. Lengths are divided by `unit`. Names must need no escaping. */
export function writeVtu(file: OutputFile, picture: Picture, unit: number): void {
  const n = picture.nodes.length;
  const [cells, pieces] = [picture.boxes.length / 6, (n - 1) ** 3];
  const corners = [0, 1, n + 1, n].concat([0, 1, n + 1, n].map((corner) => corner + n * n));
  const connectivity = new Int32Array(8 * cells * pieces);
  for (let c = 0, at = 0; c < cells; c++)
    for (let k = 0; k < n - 1; k++)
      for (let j = 0; j < n - 1; j++)
        for (let i = 0; i < n - 1; i++)
          for (const corner of corners) connectivity[at++] = ((c * n + k) * n + j) * n + i + corner;
  file.write(
    '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian" compressor="vtkZLibDataCompressor">\n',
  );
  file.write(
    `<UnstructuredGrid>\n<Piece NumberOfPoints="${cells * n ** 3}" NumberOfCells="${cells * pieces}">\n<Points>\n`,
  );
  writeArray(
    file,
    'points',
    nodePoints(picture).map((x) => x / unit),
    3,
  );
  file.write('</Points>\n<Cells>\n');
  writeArray(file, 'connectivity', connectivity);
  writeArray(
    file,
    'offsets',
    new Int32Array(cells * pieces).map((_, piece) => 8 * (piece + 1)),
  );
  writeArray(file, 'types', new Uint8Array(cells * pieces).fill(HEXAHEDRON));
  file.write('</Cells>\n<PointData>\n');
  for (const [name, values] of picture.fields) writeArray(file, name, values);
  file.write('</PointData>\n<CellData>\n');
  for (const [name, values] of picture.cells)
    writeArray(
      file,
      name,
      new Float64Array(cells * pieces).map((_, piece) => values[Math.floor(piece / pieces)]),
    );
  file.write('</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n');
}
