# The static polarizability of the sodium dimer, and its value at 1064 nm.
task: polarizability
method: sternheimer # solves for one frequency at a time
system: { file: na2.scf.in } # an input of pw.x; or { atoms, cutoff } in eV and Å
frequencies: [0, 1.165] # in eV
broadening: 0 # η in ω + iη, in eV
