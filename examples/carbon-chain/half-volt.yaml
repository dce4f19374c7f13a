# The same chain, self-consistent at 0.5 V. Here the junction is spelt out; "file: bias05.fdf" would do as well.
task: transmission
system:
  device: bias05.TSHS.gz
  electrodes:
    - { file: electrode.TSHS.gz, direction: -a3, chemicalPotential: 0.25, broadening: 1e-4 }
    - { file: electrode.TSHS.gz, direction: +a3, chemicalPotential: -0.25, broadening: 1e-4 }
energies: { from: -3, to: 3, count: 13 }
outputs: [dos]
