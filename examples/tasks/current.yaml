# The current through a resonant level, against the bias.
task: current
system:
  device: { size: 1, h: [[0, 0, 0.2, 0]] } # a matrix is a list of [row, column, re, im], or a Matrix Market file
  leads: # h0 within a cell, h1 between cells, and the coupling to the device
    - { size: 1, h0: [], h1: [[0, 0, -1, 0]], coupling: [[0, 0, -0.2, 0]] }
    - { size: 1, h0: [], h1: [[0, 0, -1, 0]], coupling: [[0, 0, -0.2, 0]] }
chemicalPotential: 0
bias: { from: 0, to: 1, count: 21 } # half of it raises lead 0, and half lowers lead 1
kT: 0.01 # as an energy
