# The transmission of a disordered wire, against the energy.
task: transmission
system:
  lattice: square # or chain, cubic, triangular, honeycomb, kagome
  shape: { cells: [30, 8] } # 30 sites long and 8 wide
  onsite: 4 # a number, or a formula in x and y. A model keeps its own unit of energy
  hoppings: -1 # between nearest neighbours
  disorder: 0.5 # the width of a random potential in the device
  leads: [{ direction: -x }, { direction: +x }] # leads 0 and 1, both clean
energies: { from: 0.05, to: 2, count: 40 } # or a list
outputs: [dos] # optional: more than the transmission
