// One small, valid input for each reader, with the call that reads it.
import { bands, readJunction, readMatrixMarket, readStructure, runJob } from 'greenwave';
import { readHamiltonian } from '#dist/io/hamiltonian-file.js';
import { crystal, graphene, siestaFile, xvFile } from './siesta-files.js';
import { chainRun, grapheneRun } from './wannier-files.js';

const chain = (length) =>
  siestaFile(
    crystal({
      cell: [
        [9, 0, 0],
        [0, 9, 0],
        [0, 0, length],
      ],
      positions: Array.from({ length }, (_, z) => [0, 0, z]),
      reach: [0, 0, 1],
      element: (d) => d < 1.1 && { h: [d > 0 ? -1 : 0], s: d > 0 ? 0.1 : 1 },
    }),
    'tshs1',
  );

const electrode = (name, sign, position) =>
  `%block TS.Elec.${name}\n  HS lead.TSHS\n  semi-inf-direction ${sign}a3\n  electrode-position ${position}\n  bloch 1 1 1\n%endblock TS.Elec.${name}\n`;

const FDF = `# Café
SystemLabel device
TS.Voltage 0.25 eV
TBT.Elecs.Eta 0.001 eV
TBT.Atoms.Device [2 -- 3]
%block TS.ChemPots
  Left
  Right
%endblock TS.ChemPots
%block TS.ChemPot.Left
  mu V/2
%endblock
%block TS.ChemPot.Right
  mu -V/2
%endblock
${electrode('Left', '-', '1')}${electrode('Right', '+', 'end -1')}%block kgrid.MonkhorstPack
  1 0 0 0.0
  0 1 0 0.0
  0 0 9 0.5
%endblock
%block TBT.Contour.line
  from -0.5 eV to 0.5 eV
  delta 0.25 eV
%endblock
`;

const JOB = `# Café
task: bands
system:
  file: gr_hr.dat
kpoints:
  path:
    - k: [0.0, 0.0, 0.0]
      label: G
    - [0.5, 0.0, 0.0]
  count: 3
`;

const levels = (file) => (path) => bands({ system: { file: path(file) }, kpoints: [[0.1, 0.2, 0]], workers: 0 });
const junction = (file) => (path) => readJunction({ system: { file: path(file) } });
const job = (file) => async (path) => (await runJob(path(file), { workers: 0 })).results;
const alone = (name, content, read) => ({ name, files: { [name]: content }, read: (path) => read(path(name)) });
const { 'gr_tb.dat': _, ...withCentres } = grapheneRun;

/** `name` is the one of `files` that a test changes, and `read` takes a function from names to paths. */
export const SAMPLES = [
  alone(
    'a.mtx',
    '%%MatrixMarket matrix coordinate complex hermitian\n% Café\n2 2 2\n1 1 0.5 0.0\n2 1 -0.25 -1.5\n',
    readMatrixMarket,
  ),
  alone('b.mtx', '%%MatrixMarket matrix array real general\n2 1\n0.5\n-0.25\n', readMatrixMarket),
  alone(
    'a.xyz',
    '2\nLattice="2.5 0.0 0.0 0.0 2.5 0.0 0.0 0.0 2.5" Properties=species:S:1:pos:R:3 note=Café\nB 0.0 -0.5 0.0\nN 1.5 0.0 -1.5\n',
    readStructure,
  ),
  alone(
    'POSCAR',
    'Café\n1.5\n2.0 -1.0 0.0\n0.0 2.0 0.0\n0.0 0.0 2.0\nB N\n1 1\nDirect\n0.0 0.0 0.0\n0.5 -0.25 0.5\n',
    readStructure,
  ),
  alone('a.XV', xvFile(graphene()), readStructure),
  ...['gr_hr.dat', 'gr_tb.dat'].map((name) => ({ name, files: grapheneRun, read: levels(name) })),
  { name: 'gr_wsvec.dat', files: grapheneRun, read: levels('gr_hr.dat') },
  {
    name: 'gr.win',
    files: grapheneRun,
    read: (path) =>
      bands({ system: { file: path('gr_hr.dat') }, workers: 0 }).then((rows) => rows.map(({ label, ...row }) => row)),
  },
  {
    name: 'gr_centres.xyz',
    files: withCentres,
    read: (path) => readHamiltonian('gr_hr.dat', { forJunction: true }, { resolve: path, warn() {} }).sites,
  },
  ...['c_htL.dat', 'c_htC.dat', 'c_htLC.dat'].map((name) => ({ name, files: chainRun, read: junction('c.win') })),
  {
    name: 'run.fdf',
    files: { 'run.fdf': FDF, 'device.TSHS': chain(4), 'lead.TSHS': chain(1) },
    read: async (path) => junction('run.fdf')(path).then(({ system, energies }) => ({ system, energies })),
  },
  {
    name: 'device.TSHS',
    files: { 'run.fdf': FDF, 'device.TSHS': chain(4), 'lead.TSHS': chain(1) },
    read: junction('run.fdf'),
  },
  ...['tshs0', 'tshs1', 'hsx0', 'hsx2'].map((layout) => ({
    name: `a.${layout}`,
    files: { [`a.${layout}`]: siestaFile(graphene(), layout), 'a.XV': xvFile(graphene()) },
    read: levels(`a.${layout}`),
  })),
  { name: 'job.yaml', isJob: true, files: { ...grapheneRun, 'job.yaml': JOB }, read: job('job.yaml') },
  {
    name: 'job.json',
    isJob: true,
    files: {
      ...grapheneRun,
      'job.json': JSON.stringify(
        { description: 'Café', task: 'bands', system: { file: 'gr_hr.dat' }, kpoints: [[0.25, 0.5, 0]] },
        null,
        2,
      ),
    },
    read: job('job.json'),
  },
];
