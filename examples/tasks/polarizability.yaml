# The absorption of the sodium dimer, from one Lanczos chain for each direction of the field.
task: polarizability
method: liouville-lanczos
system: { file: na2.scf.in } # an input of pw.x; or { atoms, cutoff } in eV and Å
frequencies: { from: 0, to: 3.2, count: 33 } # in eV
broadening: 0.15 # η in ω + iη, in eV
directions: [x, y] # of the field; default: all three
# chain: na2.chain # keeps the chains, so that other frequencies cost nothing
# cubes: [{ frequency: 2.1, imaginary: peak.cube }] # the density that the field induces
