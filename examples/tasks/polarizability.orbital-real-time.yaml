# The absorption of H2 along its bond, from the dipole after a kick, in local orbitals. See docs/dynamics.md.
task: polarizability
method: real-time
system:
  atoms: # label and position in Å
    - [H, 0, 0, 0]
    - [H, 0, 0, 0.77]
  basis: gth-dzvp
  quadrature: coarse
directions: [z] # of the field; default: all three
frequencies: { from: 0, to: 20, count: 41 } # in eV
broadening: 1 # in eV; a narrower line needs a longer run
