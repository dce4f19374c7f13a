import test from 'ava';
import { node } from './support/helpers.js';

// Each example asserts its own number.
for (const [name, printed] of [
  ['point-contact', /plateaus at/],
  ['hall-bar', /filling 3: Hall 0\.33/],
  ['aharonov-bohm', /period 0\.13/],
  ['graphene-ribbon', /gap 0\.71/],
  ['majorana-wire', /when topological/],
  ['helix', /1\.976\d+ of 3 modes/],
]) {
  test.serial(`the example ${name} ends in its number`, async (t) => {
    const { status, stdout, stderr } = await node([`examples/${name}.js`]);
    t.is(status, 0, stderr);
    t.regex(stdout, printed);
  });
}
