# How much of a gate's potential reaches the gap between source and drain. With --plot it draws the cross-section.
task: electrostatics
environment:
  box: [[-200, 200], [-50, 200], [0, 1]] # in Å. Nothing varies along z, so its length does not matter
  walls: { -y: 1 } # the gate, in volts; the other walls insulate
  dielectrics: [{ box: [null, [null, 0], null], permittivity: 10 }] # null reaches to the wall
  electrodes:
    - { name: source, box: [[null, -20.12], [0, 50], null], potential: 0 }
    - { name: drain, box: [[20.12, null], [0, 50], null], potential: 0 }
probes: [[0, 1, 0], [0, 4, 0], [15, 1, 0]] # the mesh is refined until the potential stands still here
grid: # optional: more points, for the plot
  x: { from: -60, to: 60, count: 121 }
  y: { from: -50, to: 30, count: 81 }
  z: 0
