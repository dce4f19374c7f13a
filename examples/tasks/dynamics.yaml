# A laser pulse on H2, at fixed ions. See docs/dynamics.md.
task: dynamics
system:
  atoms: # label and position in Å
    - [H, 0, 0, 0]
    - [H, 0, 0, 0.77]
  basis: gth-dzvp
  quadrature: coarse
field: # in V/Å, eV and fs; a list adds several
  kind: gaussian
  direction: z
  amplitude: 0.5
  frequency: 13
  width: 0.3
duration: 4 # in fs
every: 2 # steps from one result to the next
populations: total # the share of excited electrons
