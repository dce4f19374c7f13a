# A gate pinches off a wire. Its conductance falls in steps of e²/h.
task: transmission
system:
  lattice: square
  shape: { box: [[-40, 40], [-12, 12]] }
  onsite:
    - value: 4
    - { value: "gate * exp(-(x / 14)^2) * (1 + (y / 6)^2)", in: device }
  hoppings: -1
  leads: [{ direction: -x }, { direction: +x }]
  parameters: { gate: 0 }
energies: [0.5]
parameters:
  gate: { from: 0, to: 0.5, count: 101 }
