description: The absorption of the sodium dimer along its bond.
task: polarizability
method: real-time
system: { file: na2.scf.in }
directions: [x]
frequencies: { from: 1, to: 3, count: 21 }
broadening: 0.25
window: gaussian
timeStep: 0.03
