# The inverse dielectric matrix of silicon and its screened interaction, in local orbitals. Add --json to see them.
task: dielectric
method: sternheimer
system: { file: si-response.scf.in, basis: szp } # with a basis, in local orbitals
kernel: rpa
q: [0.25, 0, 0.25] # in fractions of the reciprocal vectors
frequencies: [0, 1] # in eV
columns: [[0, 0, 0], [1, 1, 1]] # the G' of ε⁻¹(G, G'), as Miller indices
rows: { cutoff: 20 } # the G, up to this kinetic energy in eV
