# The electrons on each site of a biased wire with a barrier.
task: density-matrix
system:
  lattice: square
  shape: { cells: [12, 4] }
  onsite:
    - value: 4
    - { value: "0.5 * exp(-(x - 5.5)^2 / 4)", in: device } # terms add up
  hoppings: -1
  leads: [{ direction: -x }, { direction: +x }]
chemicalPotential: 1
bias: 0.2 # half of it raises lead 0, and half lowers lead 1
kT: 0.02 # as an energy
