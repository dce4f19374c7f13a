# The excitations of water: their energies, oscillator strengths and polarisations.
task: lines
method: product-basis # any method of the task polarizability, with its fields
system:
  atoms: [[O, 0, 0, 0], [H, 0.757, 0.586, 0], [H, -0.757, 0.586, 0]] # in Å
  basis: gth-dzvp
frequencies: { from: 5, to: 16 } # the range to search, in eV
