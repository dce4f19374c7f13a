import test from 'ava';
import fc from 'fast-check';
import { fromText, toText } from '#dist/scan/codec.js';
import { joined, pack, unpack } from '#dist/scan/problem.js';

const repacked = async (value) => unpack(await joined(pack(value)));

test('plain data comes back as it was, from text and from bytes', async (t) => {
  const key = fc.constantFrom('a', 'b', '$', 'v', '0');
  const data = fc.anything({ key, withTypedArray: true, withMap: true, withSet: true, withBigInt: true });
  for (const value of fc.sample(data, { numRuns: 400, seed: 1 })) {
    // The one kind of array that no kernel takes.
    if (fc.stringify(value).includes('Clamped')) continue;
    t.deepEqual(fromText(toText(value)), value);
    t.deepEqual(await repacked(value), value);
  }
});

test('the stored form stays as it is', (t) => {
  const text =
    '[{"$":"number","v":"-0"},{"$":"undefined"},{"$":"Float64Array","v":"AAAAAAAA8D8="},{"$":"Object","v":[["$",1]]}]';
  t.is(toText([-0, undefined, Float64Array.of(7, 1).subarray(1), { $: 1 }]), text);
  t.throws(() => fromText('{"$":"Function","v":""}'), { code: 'BAD_FILE' });
});

test('a packed problem keeps what its parts share', async (t) => {
  const cell = { h: Int32Array.of(1, 2, 3) };
  const copy = await repacked({ list: [[1], cell, new Map([[cell, 2]])], cell, h: cell.h });
  t.true(copy.list[1] === copy.cell && copy.h === copy.cell.h && copy.list[2].get(copy.cell) === 2);
});
