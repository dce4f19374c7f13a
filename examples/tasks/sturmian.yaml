# The potential curves of H2, with all its electrons.
task: sturmian
system:
  atoms: [[H, 0, 0, 0], [H, 0, 0, 0.74]] # in Å
  basis: { n: 2 } # the highest principal quantum number of the Coulomb Sturmians
distances: { from: 0.4, to: 3, count: 27 } # of the two nuclei, in Å
roots: 2 # how many states
