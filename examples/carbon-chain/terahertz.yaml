# One cycle of 20 THz across the chain, 0.2 V at its peak. Energies are in eV, times in fs, and currents in 1 / fs for one spin.
task: transient
method: auxiliary-modes
system:
  file: bias0.fdf
k: [0, 0, 0]
kT: 0.025
# The basis spans hundreds of eV, and the pulse moves only the states near the Fermi level.
energyWindow: 0.6
drive:
  - { lead: 0, potential: "t < 50 ? 0.154 * sin(pi * t / 50)^2 * sin(2 * pi * t / 50) : 0" }
  - { lead: 1, potential: "t < 50 ? -0.154 * sin(pi * t / 50)^2 * sin(2 * pi * t / 50) : 0" }
times: { from: 0, to: 55, count: 23 }
observe:
  left: { leadCurrent: 0 }
  right: { leadCurrent: 1 }
