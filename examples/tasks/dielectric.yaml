# The dielectric constant of silicon, and its dispersion below the gap.
task: dielectric
method: sternheimer # solves for one frequency at a time
system: { file: si-response.scf.in } # an input of pw.x; or { atoms, cell, kpoints, cutoff } in eV and Å
kernel: alda # or rpa; or none, which has no local fields
frequencies: [0, 0.5, 1, 1.5] # in eV
broadening: 0 # η in ω + iη, in eV; it must be above 0 where the crystal absorbs
directions: [x] # of the field, in the optical limit; or give q
