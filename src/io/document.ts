// JSON and YAML documents.
import { isDeepStrictEqual } from 'node:util';
import type { Document, ScalarTag, YAMLError } from 'yaml';
import { messageOf } from '../errors.js';
import { badFile, readText } from './text.js';

/** JSON.parse keeps the last of two equal keys, which would drop a field in silence. */
function requireUniqueKeys(text: string, path: string): void {
  const open: Set<string>[] = [];
  for (const match of text.matchAll(/[{}]|"(?:[^"\\]|\\.)*"(\s*:)?/g)) {
    const [token, colon] = match;
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (colon) {
      const key = token.slice(0, -colon.length);
      const keys = open[open.length - 1];
      if (keys.has(key))
        throw badFile(
          path,
          text.slice(0, match.index).split('\n').length,
          `the field ${key} appears twice`,
          'Keep one',
        );
      keys.add(key);
    }
  }
}

/** 1d-4, as people who write Fortran type it. */
const FORTRAN_NUMBER: ScalarTag = {
  tag: 'tag:yaml.org,2002:float',
  default: true,
  test: /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)[dD][-+]?\d+$/,
  resolve: (text) => Number(text.replace(/d/i, 'e')),
};
const TAB_WIDTHS = [2, 4, 8];

/** Tabs in the indentation, and after the dashes of a list, become spaces up to the next stop. */
function expandTabs(text: string, width: number): string {
  return text.replace(/^(?:[ \t]|-(?=[ \t]))+/gm, (start) =>
    start.split('\t').reduce((line, part) => line.padEnd(width * (Math.floor(line.length / width) + 1)) + part),
  );
}

async function parseYaml(text: string, path: string, language: string): Promise<unknown> {
  const { parseDocument } = await import('yaml');
  const parse = (source: string): Document =>
    parseDocument(source, { merge: true, logLevel: 'error', customTags: [FORTRAN_NUMBER] });
  const faultOf = (document: Document): YAMLError | undefined => document.errors[0] ?? document.warnings[0];
  let documents = [parse(text)];
  // YAML forbids tabs as indentation. They are taken where their width does not change the meaning.
  if (faultOf(documents[0]) && /^[ -]*\t/m.test(text))
    documents = TAB_WIDTHS.map((width) => parse(expandTabs(text, width)));
  const sound = documents.filter((document) => !faultOf(document));
  if (sound.length === 0) {
    const fault = faultOf(documents[0]) as YAMLError;
    const reason = fault.message.split('\n')[0].replace(/ at line \d+, column \d+:?$/, '');
    throw badFile(
      path,
      fault.linePos?.[0].line,
      `this is not valid ${language} (${reason})`,
      'Check the brackets, commas and indentation there',
    );
  }
  let values: unknown[];
  try {
    values = sound.map((document) => document.toJS());
  } catch (error) {
    throw badFile(path, undefined, messageOf(error));
  }
  if (values.every((value) => isDeepStrictEqual(value, values[0]))) return values[0];
  const line = text.split('\n').findIndex((words) => /^[ -]*\t/.test(words)) + 1;
  throw badFile(path, line, 'its meaning depends on the width of a tab', 'Indent with spaces');
}

export async function readDocument(path: string): Promise<unknown> {
  const text = readText(path);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // YAML is a superset, forgives a trailing comma, and names the line of a fault.
    return parseYaml(text, path, /\.json(\.gz)?$/i.test(path) ? 'JSON' : 'YAML');
  }
  requireUniqueKeys(text, path);
  return value;
}
