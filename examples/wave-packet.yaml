# A wave packet splits at a barrier. Draw it with --plot packet.svg.
task: transient
method: crank-nicolson
system:
  grid: { from: -30, to: 30, count: 241 }
  potential: 2 * exp(-2 * x^2)
packet: { center: -12, width: 3, momentum: 2 }
times: { from: 0, to: 20, count: 41 }
observe:
  density: { density: all }
  through: { current: [[140, 141]] }
tolerance: 1e-3
