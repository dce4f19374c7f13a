# The density of states of graphene, from the files of Wannier90.
task: dos
system:
  file: graphene_hr.dat # or SIESTA's .TSHS, .HSX or .fdf
kpoints: { mesh: [60, 60, 1] }
energies: { from: -9, to: 9, count: 91 } # in eV
smearing: 0.2 # the standard deviation of a Gaussian, in eV
