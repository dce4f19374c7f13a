# A voltage pulse with an area of 2π sends about one particle down a clean wire.
task: transient
system:
  lattice: square
  shape: { cells: [12, 3] }
  onsite: 4
  hoppings: -1
  leads: [{ direction: -x }, { direction: +x }]
chemicalPotential: 1.3
drive:
  - { lead: 0, potential: "t < 40 ? pi / 10 * sin(pi * t / 40)^2 : 0" }
times: { from: 0, to: 70, count: 36 }
observe:
  out: { leadCurrent: 1 }
  in: { leadCurrent: 0 }
tolerance: 1e-4
