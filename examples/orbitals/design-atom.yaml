# Ethane without one hydrogen. A design atom turns the cut bond into a lone pair, and keeps the size of carbon.
task: ground-state
system:
  atoms:
    - [C, 0, 0, 0]
    - [H, 1.03, 0, -0.39]
    - [H, -0.515, 0.892, -0.39]
    - [H, -0.515, -0.892, -0.39]
    - [C_cap, 0, 0, 1.51]
    - [H, 0.515, 0.892, 1.9]
    - [H, 0.515, -0.892, 1.9]
  basis: dzp
  pseudopotentials:
    C: troullier-martins
    H: troullier-martins
    C_cap: { generator: troullier-martins, design: true, scale: 0.91 }
relax: { force: 0.03 }
