# The plasmon of silicon, in local orbitals. The basis and the mesh are far from converged.
task: dielectric
method: product-basis # all frequencies advance together
system: { file: si-response.scf.in, basis: szp } # or { atoms, cell, kpoints, basis }
kernel: rpa # or alda; or none, which has no local fields
q: [0.1, 0, 0.1] # in fractions of the reciprocal vectors; without it, the optical limit
frequencies: { from: 0, to: 30, count: 48 } # in eV
broadening: 1 # η in ω + iη, in eV
