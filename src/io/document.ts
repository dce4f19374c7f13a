// JSON and YAML documents.
import { extname } from 'node:path';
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

async function parseYaml(text: string, path: string, language: string): Promise<unknown> {
  const { parseDocument } = await import('yaml');
  const document = parseDocument(text, { merge: true, logLevel: 'error' });
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) {
    const reason = fault.message.split('\n')[0].replace(/ at line \d+, column \d+:?$/, '');
    throw badFile(
      path,
      fault.linePos?.[0].line,
      `this is not valid ${language} (${reason})`,
      'Check the brackets, commas and indentation there',
    );
  }
  try {
    return document.toJS();
  } catch (error) {
    throw badFile(path, undefined, messageOf(error));
  }
}

export async function readDocument(path: string): Promise<unknown> {
  const text = readText(path);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // YAML is a superset, forgives a trailing comma, and names the line of a fault.
    return parseYaml(text, path, extname(path).toLowerCase() === '.json' ? 'JSON' : 'YAML');
  }
  requireUniqueKeys(text, path);
  return value;
}
