# H2 falls apart once an electron is promoted from σ to σ*. See docs/dynamics.md.
task: dynamics
system:
  atoms:
    - [H, 0, 0, 0]
    - [H, 0, 0, 0.77]
  basis: gth-dzvp
  quadrature: coarse
  occupations: [1, 1]
ions: {} # they move, from rest
duration: 3 # in fs
every: 5
trajectory: h2.xyz
