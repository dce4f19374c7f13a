# The optical dielectric function of silicon, from the current after a kick. See docs/dynamics.md.
task: dielectric
method: real-time
system:
  atoms: # label and position in Å
    - [Si, 0, 0, 0]
    - [Si, 1.3575, 1.3575, 1.3575]
  cell: [[0, 2.715, 2.715], [2.715, 0, 2.715], [2.715, 2.715, 0]]
  basis: sz # far too small, as are the k-points; they keep this run short
  kpoints: { mesh: [2, 2, 2] }
frequencies: { from: 0, to: 8, count: 33 } # in eV
broadening: 0.8 # in eV
window: gaussian # or exponential, for ω + iη
timeStep: 0.03 # in fs
