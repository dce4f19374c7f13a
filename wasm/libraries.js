// The C library of the DFT kernels, from Debian's sources: libxc, cut to the functionals in use.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cache, debianSource } from './debian.js';

const FUNCTIONALS = {
  lda: ['lda_x', 'lda_c_pz', 'lda_c_pw', 'lda_c_vwn', 'lda_c_vwn_rpa', 'lda_xc_teter93'],
  gga: ['gga_x_pbe', 'gga_c_pbe'],
};
const FAMILIES = ['lda', 'gga', 'mgga'];
const LIBXC_CORE = ['functionals', 'util', 'mix_func', 'references', 'deorbitalize_func'];

/** The files that libxc's own build would generate. */
function configureLibxc(source) {
  const folder = join(cache, 'libxc-generated');
  mkdirSync(folder, { recursive: true });
  const version = /AC_INIT\(\[libxc\],\s*\[([\d.]+)\]/.exec(readFileSync(join(source, 'configure.ac'), 'utf8'))[1];
  const numbers = ['MAJOR', 'MINOR', 'MICRO'].map((part, i) => `#define XC_${part}_VERSION ${version.split('.')[i]}\n`);
  writeFileSync(join(folder, 'xc_version.h'), `#define XC_VERSION "${version}"\n${numbers.join('')}`);
  writeFileSync(join(folder, 'config.h'), '#define HAVE_CBRT 1\n');
  for (const family of FAMILIES.flatMap((name) => [name, `hyb_${name}`])) {
    const names = (FUNCTIONALS[family] ?? []).map((name) => `xc_func_info_${name}`);
    const declarations = names.map((name) => `extern const xc_func_info_type ${name};\n`).join('');
    const entries = [...names.map((name) => `&${name}`), 'NULL'];
    writeFileSync(
      join(folder, `funcs_${family}.c`),
      `${declarations}const xc_func_info_type *xc_${family}_known_funct[] = {${entries}};\n`,
    );
  }
  // Each includes the tables that lie beside it.
  for (const family of FAMILIES) copyFileSync(join(source, 'src', `${family}.c`), join(folder, `${family}.c`));
  return folder;
}

/** Its source files, and the flags for whatever includes its headers. */
export function librarySources() {
  const libxc = debianSource('libxc');
  const generated = configureLibxc(libxc);
  return {
    sources: [
      ...[...LIBXC_CORE, ...Object.values(FUNCTIONALS).flat()].map((name) => join(libxc, 'src', `${name}.c`)),
      ...FAMILIES.map((family) => join(generated, `${family}.c`)),
    ],
    flags: [
      ...[generated, join(libxc, 'src')].map((folder) => `-I${folder}`),
      '-DXC_DONT_COMPILE_KXC',
      '-DXC_DONT_COMPILE_LXC',
    ],
  };
}
