# Benzene on a gate oxide, between source and drain. With --plot it draws the Coulomb diamonds.
task: charging
system:
  atoms:
    - [C, 0, 1.39, 0]
    - [C, 1.203775, 0.695, 0]
    - [C, 1.203775, -0.695, 0]
    - [C, 0, -1.39, 0]
    - [C, -1.203775, -0.695, 0]
    - [C, -1.203775, 0.695, 0]
    - [H, 0, 2.48, 0]
    - [H, 2.147743, 1.24, 0]
    - [H, 2.147743, -1.24, 0]
    - [H, 0, -2.48, 0]
    - [H, -2.147743, -1.24, 0]
    - [H, -2.147743, 1.24, 0]
  basis: dzp
transistor: { oxide: 10, permittivity: 10, height: 2, distance: 3 }
charges: [-2, -1, 0, 1, 2]
workFunction: 5.28
