// Which keywords of pw.x may appear. None that would change the physics is ignored.
import { GreenwaveError } from '../../errors.js';
import { suggestion } from '../../options.js';
import { toNumber } from '../numbers.js';
import type { PwInput } from './namelists.js';

const words = (list: string): string[] => list.trim().split(/\s+/);

const READ =
  words(`calculation pseudo_dir ibrav celldm a b c cosab cosac cosbc nat ntyp nbnd ecutwfc ecutrho nr1 nr2 nr3
  nr1s nr2s nr3s nspin starting_magnetization tot_magnetization tot_charge occupations smearing degauss input_dft nosym
  force_symmorphic assume_isolated conv_thr electron_maxstep mixing_beta mixing_ndim diago_full_acc noncolin lspinorb
  angle1 angle2`);

/** Of files, printing, moving ions, and the way to the same ground state. */
const HARMLESS =
  words(`title verbosity restart_mode wf_collect nstep iprint tstress tprnfor dt outdir wfcdir prefix lkpoint_dir
  max_seconds etot_conv_thr forc_conv_thr disk_io noinv use_all_frac la2f report mixing_mode mixing_fixed_ns
  diagonalization diago_thr_init diago_cg_maxiter diago_david_ndim diago_ppcg_maxiter diago_rmm_ndim diago_rmm_conv
  diago_gs_nblock startingpot startingwfc scf_must_converge starting_spin_angle adaptive_thr conv_thr_init conv_thr_multi ortho_para`);

/** Each may appear only with a value that turns it off: false, 0 or 'none'. */
const LACKING: Record<string, string> = {
  'DFT+U':
    'lda_plus_u lda_plus_u_kind hubbard_u hubbard_j hubbard_j0 hubbard_v hubbard_alpha hubbard_beta u_projection_type starting_ns_eigenvalue',
  'hybrid functionals':
    'exx_fraction screening_parameter exxdiv_treatment x_gamma_extrapolation ecutfock ecutvcut nqx1 nqx2 nqx3',
  'the magnetic force theorem': 'lforcet',
  'constrained moments': 'constrained_magnetization fixed_magnetization',
  'van der Waals corrections': 'vdw_corr london xdm ts_vdw',
  'electric fields': 'tefield dipfield lelfield gate lberry lorbm lfcpopt lfcp eamp efield efield_cart',
  'a modified kinetic energy': 'qcutz ecfixed',
  'real-space projectors': 'tqr real_space tq_smoothing tbeta_smoothing',
  'Wyckoff positions': 'space_group',
  'other starting points and samplings': 'starting_charge one_atom_occupations nosym_evc',
};

const CARDS = ['ATOMIC_SPECIES', 'ATOMIC_POSITIONS', 'K_POINTS', 'CELL_PARAMETERS'];

export function checkKeywords(input: PwInput): void {
  for (const [key, { name, value, line }] of input.settings) {
    const isArray = ['celldm', 'starting_magnetization', 'angle1', 'angle2'].includes(name);
    if (READ.includes(name) && !isArray && key !== name) throw input.refuse(key, `${name} takes no index`);
    if (READ.includes(name) || HARMLESS.includes(name)) continue;
    const feature = Object.keys(LACKING).find((group) => words(LACKING[group]).includes(name));
    if (!feature) {
      const hint = /^Did you mean[^?]*/.exec(suggestion(name, [...READ, ...HARMLESS]))?.[0];
      throw new GreenwaveError('UNSUPPORTED', `the keyword ${name} is unknown or not supported`, {
        place: `${input.path}:${line}`,
        remedy: hint ? `${hint}? Otherwise leave it out` : 'Leave it out, if the calculation can do without',
      });
    }
    if (!/^(\.?f(alse)?\.?|none)$/i.test(value) && toNumber(value) !== 0)
      throw input.unsupported(line, `${name} (${feature})`, 'Leave it out, if the calculation can do without');
  }
  for (const { name, line } of input.cards.values())
    if (!CARDS.includes(name))
      throw input.unsupported(line, `the card ${name}`, 'Leave it out, if the calculation can do without');
}
