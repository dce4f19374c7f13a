description: Magnons of antiferromagnetic hydrogen, from Γ to X
task: spin-susceptibility
system: { file: h-afm.scf.in }
q: { path: [[0, 0, 0], [0.5, 0, 0]], count: 7 }
frequencies: { from: 0, to: 0.35, count: 71 }
broadening: 0.01
