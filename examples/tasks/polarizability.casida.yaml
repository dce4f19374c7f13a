# The absorption of water from all its excitations. With --json, the first result lists them.
task: polarizability
method: casida
system:
  atoms: [[O, 0, 0, 0], [H, 0.757, 0.586, 0], [H, -0.757, 0.586, 0]] # in Å
  basis: gth-dzvp
tammDancoff: false # true leaves out the coupling to de-excitations
frequencies: { from: 5, to: 20, count: 151 } # in eV
broadening: 0.2 # η in ω + iη, in eV
