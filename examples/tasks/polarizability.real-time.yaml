# The absorption of the sodium dimer along its bond, from the dipole after a kick.
task: polarizability
method: real-time
system: { file: na2.scf.in } # an input of pw.x; or { atoms, cutoff } in eV and Å
directions: [x] # of the field; default: all three
frequencies: { from: 1, to: 3, count: 21 } # in eV
broadening: 0.4 # in eV; a narrower line needs a longer run
window: gaussian # or exponential, for ω + iη
timeStep: 0.04 # in fs
