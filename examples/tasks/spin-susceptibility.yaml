# The magnons of antiferromagnetic hydrogen, from Γ to X. The cutoff and the mesh are far from converged.
task: spin-susceptibility
system: { file: h-afm.scf.in } # an input of pw.x
q: { path: [[0, 0, 0], [0.5, 0, 0]], count: 4 } # in fractions of the reciprocal vectors; or a list
frequencies: { from: 0, to: 0.7, count: 36 } # in eV
broadening: 0.04 # in eV
directions: [x] # of the field. Across the moments it excites the magnons; all three give S(q, ω) too
