# One electron runs along a chain of hydrogen atoms, of which one has left its place.
task: wave-packet
system: # or { file }, an input of pw.x with K_POINTS gamma
  atoms: h-junction.xyz # with its cell
  cutoff: 180 # in eV
  smearing: 0.7 # kT in eV
  scf: { mixing: 0.3, tolerance: 1e-5 }
lead: # the perfect wire in the same cell, whose travelling state the packet starts from
  atoms: h-wire.xyz
  cutoff: 180
  smearing: 0.7
  scf: { mixing: 0.3, tolerance: 1e-5 }
axis: 0 # the lattice vector to travel along
center: 13 # of the packet, in Å from the face of the cell
width: 3.6 # its standard deviation, in Å
detector: 41.5 # the charge beyond this plane has been transmitted; in Å
