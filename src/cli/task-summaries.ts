// What --help says of each task, without loading any.

export const TASK_SUMMARIES: Record<string, string> = {
  transmission: 'transmission and local densities against energy',
  current: 'current, noise and thermopower at a bias',
  'density-matrix': 'occupations in and out of equilibrium',
  'lead-bands': 'the bands of a lead',
  electrodes: "how a junction's leads fit its device",
  transient: 'currents and occupations in time',
  bands: 'bands from the files of Wannier90 or SIESTA',
  dos: 'their density of states',
  'ground-state': 'DFT in plane waves or local orbitals',
  atom: 'a spherical atom, and its pseudopotential',
  electrostatics: 'potentials and capacitances of electrodes and dielectrics',
  charging: 'a molecule among electrodes: addition energies and Coulomb diamonds',
  polarizability: 'the absorption of a molecule',
  lines: 'its excitation energies and strengths',
  dielectric: 'the dielectric and loss functions of a crystal',
  dynamics: 'electrons and ions in time, under pulses or after an excitation',
  'spin-susceptibility': 'magnons',
  'wave-packet': 'one electron through an atomistic junction',
  sturmian: 'states of molecules with few electrons',
  eigen: 'eigenvalues or singular values of a matrix',
};
