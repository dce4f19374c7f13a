import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { builtInGth } from '#dist/dft/gth-library.js';
import { readCell } from '#dist/io/espresso/geometry.js';
import { readPwInput } from '#dist/io/espresso/input.js';
import { PwInput } from '#dist/io/espresso/namelists.js';
import { parseGth } from '#dist/io/gth-file.js';
import { parseUpf } from '#dist/io/upf.js';
import { range } from '#dist/linalg/matrix.js';
import { elementOf } from '#dist/model/elements.js';
import { BOHR } from '#dist/model/units.js';
import { DEBIAN_PSEUDO, data, dataPath, hasDebianPseudo } from '../support/espresso.js';
import { near, referenceTest, scratch } from '../support/helpers.js';
import { referencePath } from '../support/reference.js';

const silicon = readFileSync(dataPath('si-gth.scf.in'), 'utf8');
const read = (t, text) => readPwInput('pw.in', { resolve: scratch(t, { 'pw.in': text }), warn: t.fail });
const withSetting = (setting) => silicon.replace('nbnd=8', setting);
const geometry = ({ cell, atoms }) => [cell, atoms.map(({ fractions }) => fractions)];

test('every ibrav gives the lattice vectors of pw.x', (t) => {
  for (const [setting, vectors] of data('lattices.json')) {
    const { cell, alat } = readCell(new PwInput(`&system ${setting} /`, 'pw.in'));
    near(
      t,
      cell.flat().map((x) => x / alat),
      vectors,
      1e-6,
      setting,
    );
  }
});

test('namelists as people type them', async (t) => {
  const typed = `Silicon, by hand\r
 &CONTROL title = 'it''s a/b, ! too' , PREFIX="si" ! a remark = 1\r
 &END\r
# a remark\r
&System IBRAV = 2 celldm( 1 ) =\r
  1.026D+1, nat=2,, ntyp=1, ecutwfc=5, ECUTWFC=20. nbnd=8, lda_plus_u=.FALSE., vdw_corr='none'/\r
&electrons conv_thr=1.e-12 diago_full_acc=T /\r
&ions ion_dynamics='bfgs' /\r
k_points {Automatic}\r
 4, 4, 4\t0 0 0\r
\r
atomic_species\r
 Si 28 gth-lda ! built in\r
ATOMIC_POSITIONS (alat)\r
 Si 0 0 0 0 0 0\r
 Si 1/4 1-3/4 2^(-2)`;
  t.deepEqual(await read(t, typed), await read(t, silicon));
});

test('all units of cells and positions', async (t) => {
  const expected = geometry(await read(t, silicon));
  const rows = (a) => `${-a} 0 ${a}\n0 ${a} ${a}\n${-a} ${a} 0`;
  const cells = [
    ['celldm(1)=10.26,', `alat\n${rows(0.5)}`],
    [`A=${10.26 * BOHR},`, `\n${rows(0.5)}`],
    ['', `bohr\n${rows(5.13)}`],
    ['', `{angstrom}\n${rows(5.13 * BOHR)}`],
  ];
  const positions = {
    bohr: [2.565, 2.565, 2.565],
    angstrom: [2.565, 2.565, 2.565].map((x) => x * BOHR),
    crystal: [-0.25, 0.75, -0.25],
  };
  for (const [setting, card] of cells) {
    for (const [unit, position] of Object.entries(positions)) {
      const text = silicon
        .replace('ibrav=2, celldm(1)=10.26,', `ibrav=0, ${setting}`)
        .replace('POSITIONS alat', `POSITIONS ${unit}`)
        .replace('0.25 0.25 0.25', position.join(' '));
      near(t, geometry(await read(t, `${text}CELL_PARAMETERS ${card}`)), expected, 1e-12, `${card} ${unit}`);
    }
  }
});

test('lists and paths of k-points', async (t) => {
  const points = async (card) =>
    (await read(t, silicon.replace(/automatic\n.*/, card))).kpoints.map(({ k, weight }) => [k, weight]);
  near(t, await points('tpiba\n2\n0 0 0 1\n1 0 0 3'), [0, 0, 0, 0.25, -0.5, 0, -0.5, 0.75], 1e-15);
  near(
    t,
    await points('crystal_b\n2\n0 0 0 2\n0.5 0 0 9'),
    [0, 0, 0, 1 / 3, 0.25, 0, 0, 1 / 3, 0.5, 0, 0, 1 / 3],
    1e-15,
  );
});

for (const [text, code, message] of [
  [withSetting('lda_plus_u=.true.'), 'UNSUPPORTED', /pw.in:6: lda_plus_u \(DFT\+U\)/],
  [withSetting('Hubbard_U(1)=4'), 'UNSUPPORTED', /hubbard_u/],
  [`${silicon}HUBBARD atomic\nU Si-3p 1`, 'UNSUPPORTED', /card HUBBARD/],
  [withSetting("input_dft='hse'"), 'UNSUPPORTED', /functional "hse"/],
  [withSetting('noncolin=.true.'), 'UNSUPPORTED', /noncolin/],
  [withSetting("vdw_corr='d3'"), 'UNSUPPORTED', /vdw_corr/],
  [withSetting("occupations='tetrahedra'"), 'UNSUPPORTED', /tetrahedra/],
  [withSetting("assume_isolated='esm'"), 'UNSUPPORTED', /esm/],
  [withSetting('ecutroh=100'), 'UNSUPPORTED', /Did you mean "ecutrho"/],
  [silicon.replace("'scf'", "'relax'"), 'UNSUPPORTED', /relax/],
  [silicon.replace('gth-lda', 'gth-lda-q9'), 'UNSUPPORTED', /pw.in:12: .*Take one with 4/],
  [silicon.replace('gth-lda', 'absent.UPF'), 'FILE_ACCESS', /absent.UPF.*pseudo_dir/],
  [silicon.replace('10.26', '10,26'), 'BAD_FILE', /pw.in:6: celldm\(1\) seems to have a decimal comma/],
  [withSetting('ecutwfc=20,5'), 'BAD_FILE', /second value/],
  [withSetting('ecutwfc=1d6'), 'BAD_FILE', /grid would exceed/],
  [withSetting('nbnd=3'), 'BAD_FILE', /at least 4/],
  [withSetting('tot_charge=1'), 'BAD_FILE', /7 electrons do not fill/],
  [withSetting('nspin=2'), 'BAD_FILE', /tot_magnetization/],
  [withSetting("occupations='smearing'"), 'BAD_FILE', /degauss is missing/],
  [withSetting("assume_isolated='mt'"), 'BAD_FILE', /no k-points/],
  [silicon.replace('nat=2', 'nat=3'), 'BAD_FILE', /2 lines, and nat calls for 3/],
  [silicon.replace('0.25 0.25 0.25', '0.5 0.5 0'), 'BAD_FILE', /lies on that of line 14/],
  [silicon.replace('nbnd=8\n/', ''), 'BAD_FILE', /pw.in:5: the namelist &system is never closed/],
  [silicon.replace('K_POINTS', 'KPOINTS'), 'BAD_FILE', /KPOINTS/],
  [`${silicon}7 7 7 0 0 0`, 'BAD_FILE', /three counts/],
]) {
  test(`refuses ${message.source}`, (t) => t.throwsAsync(read(t, text), { code, message }));
}

test('the built-in tables cover H to Rn, with whole matrices', (t) => {
  for (const functional of ['lda', 'pbe']) {
    for (const number of range(86, 1)) {
      const { valence, localRadius, channels } = builtInGth(elementOf(number), functional);
      t.true(
        valence >= 1 &&
          valence <= number &&
          localRadius > 0 &&
          channels.every(({ h }) => [0, 1, 3, 6].includes(h.length)),
      );
    }
  }
});

referenceTest('a damaged pseudopotential is refused, wherever it ends', (t) => {
  for (const [name, parse] of [
    ['C.UPF', parseUpf],
    ['C.pbe-rrkjus.UPF', parseUpf],
    ['Si.pade-q4.gth', parseGth],
  ]) {
    const text = readFileSync(referencePath('espresso/pseudo', name), 'utf8');
    for (const tenths of range(9))
      t.throws(() => parse(text.slice(0, (text.length * tenths) / 10), name), { code: 'BAD_FILE' });
  }
});

(hasDebianPseudo ? test : test.skip)('PAW and spin-orbit coupling are refused by name', (t) => {
  const files = {
    'O.pz-kjpaw.UPF': /PAW/,
    'Pt.rel-pz-n-rrkjus.UPF': /spin-orbit/,
    'Si.rel-pbe-rrkj.UPF': /spin-orbit/,
    'H.coulomb-ae.UPF': /Coulomb/,
  };
  for (const [name, message] of Object.entries(files))
    t.throws(() => parseUpf(readFileSync(join(DEBIAN_PSEUDO, name), 'utf8'), name), { code: 'UNSUPPORTED', message });
});
