# The absorption of water in local orbitals, one frequency at a time. The method is meant for hundreds of atoms.
task: polarizability
method: product-basis
system: # or { file: run.HSX } from SIESTA, with its .ion.xml files beside it
  atoms: [[O, 0, 0, 0], [H, 0.757, 0.586, 0], [H, -0.757, 0.586, 0]] # in Å
  basis: gth-dzvp
kernel: alda # or rpa, or none
frequencies: { from: 5, to: 20, count: 151 } # in eV
broadening: 0.2 # η in ω + iη, in eV
