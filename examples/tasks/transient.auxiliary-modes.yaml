# A level between two leads, after a step of the bias. A model has ħ = 1.
task: transient
method: auxiliary-modes # docs/transient-methods.md compares the six
system:
  device: { size: 1, h: [] } # a matrix is a list of [row, column, re, im], or a Matrix Market file
  leads: # h0 within a cell, h1 between cells, and the coupling to the device
    - { size: 1, h0: [], h1: [[0, 0, -1, 0]], coupling: [[0, 0, -0.5, 0]] }
    - { size: 1, h0: [], h1: [[0, 0, -1, 0]], coupling: [[0, 0, -0.5, 0]] }
chemicalPotential: 0 # of the equilibrium until t = 0
kT: 0.1
drive:
  - { lead: 0, potential: "0.4" } # a formula in t; or { orbitals, potential } for a gate
times: { from: 0, to: 10, count: 21 }
observe: # each name becomes a column
  inflow: { leadCurrent: 0 }
  level: { occupation: [0] }
