// The forms that results are written in. Each works row by row, so that a long scan is never held whole.
import { extname } from 'node:path';
import { GreenwaveError } from '../errors.js';
import { type Cell, csvLine } from '../io/csv.js';
import type { Header } from '../job/open.js';
import type { Column, Row } from '../job/task.js';

export interface Writer {
  start: string;
  row(row: Row): string;
  /** `summary` holds the fields that follow the results of a document. */
  end(summary: object): string;
}

export type Format = (header: Header, columns: Column<Row>[]) => Writer;

export const json: Format = (header) => {
  let separator = '';
  return {
    start: `${JSON.stringify(header).slice(0, -1)},"results":[`,
    row(row) {
      const text = `${separator}\n${JSON.stringify(row)}`;
      separator = ',';
      return text;
    },
    end(summary) {
      const fields = JSON.stringify(summary).slice(1);
      return `\n]${fields === '}' ? '' : ','}${fields}\n`;
    },
  };
};

export const jsonLines: Format = () => ({ start: '', row: (row) => `${JSON.stringify(row)}\n`, end: () => '' });

const csv: Format = (_, columns) => ({
  start: csvLine([...columns.map((column) => column.name), 'error']),
  row: (row) =>
    csvLine([...columns.map((column) => column.value(row)), row.error && `${row.error.code}: ${row.error.message}`]),
  end: () => '',
});

/** Rows at either end of a table that is too long to read. */
const TABLE_ENDS = 20;

function brief(cell: Cell): string {
  if (typeof cell !== 'number') return cell ?? '-';
  const rounded = Number(cell.toPrecision(7));
  return rounded !== 0 && Math.abs(rounded) < 1e-4 ? cell.toExponential(3) : String(rounded);
}

export function aligned(grid: string[][]): string[] {
  const widths = grid[0].map((_, j) => Math.max(...grid.map((cells) => cells[j].length)));
  return grid.map((cells) => cells.map((cell, j) => cell.padStart(widths[j])).join('  '));
}

export const table: Format = (_, allColumns) => {
  const columns = allColumns.filter((column) => !column.detail);
  const kept: Row[] = [];
  let skipped = 0;
  return {
    start: '',
    row(row) {
      if (kept.push(row) > 2 * TABLE_ENDS + 1) skipped += kept.splice(TABLE_ENDS, 1).length;
      return '';
    },
    end() {
      const grid = [
        columns.map((column) => column.name),
        ...kept.map((row) => columns.map((column) => brief(column.value(row)))),
      ];
      const lines = aligned(grid).map((line, i) => {
        const error = kept[i - 1]?.error;
        return line + (error ? `  failed: ${error.code}` : '');
      });
      if (skipped > 0)
        lines.splice(TABLE_ENDS + 1, 0, `... ${skipped} more rows; --out FILE.csv or --json gives them all`);
      return `${lines.join('\n')}\n`;
    },
  };
};

const BY_EXTENSION: Record<string, Format> = { '.json': json, '.jsonl': jsonLines, '.csv': csv };

export function formatOf(path: string): Format {
  const format = BY_EXTENSION[extname(path).toLowerCase()];
  if (format) return format;
  throw new GreenwaveError('BAD_ARGUMENT', `the name "${path}" does not tell the format`, {
    place: '--out',
    remedy: `End it in one of ${Object.keys(BY_EXTENSION).join(', ')}`,
  });
}
