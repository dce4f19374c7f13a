# Two metal gates on GaAs pinch off an electron gas 20 nm below them. Its conductance falls in steps of e²/h.
task: transmission
system:
  lattice: { name: square, constant: 4 }
  units: { length: nm, energy: meV }
  shape: { box: [[-320, 320], [-80, 80]] }
  # ħ² / (2 m a²) for m = 0.067 electron masses
  onsite: 142.16
  hoppings: -35.54
  leads: [{ direction: -x }, { direction: +x }]
  parameters: { gate: 0 }
  environment:
    box: [[-600, 600], [-400, 400], [-100, 300]]
    walls: { -z: grounded }
    dielectrics: [{ box: [null, null, [null, 20]], permittivity: 12.9 }]
    electrodes:
      - { box: [[-70, 70], [40, null], [20, 40]], potential: gate }
      - { box: [[-70, 70], [null, -40], [20, 40]], potential: gate }
energies: [10]
parameters:
  gate: { from: 0, to: -0.02, count: 61 }
