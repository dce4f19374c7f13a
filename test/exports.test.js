import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import * as greenwave from 'greenwave';

test('the exports are those that test/exports/ lists', (t) => {
  const folder = new URL('./exports/', import.meta.url);
  const pinned = readdirSync(folder).flatMap((name) =>
    readFileSync(new URL(name, folder), 'utf8').split(/\s+/).filter(Boolean),
  );
  t.deepEqual(Object.keys(greenwave).sort(), pinned.sort());
});
