# The plasmon of silicon, as electron energy loss sees it.
task: dielectric
method: liouville-lanczos # one chain for each q gives all frequencies
system: { file: si-response.scf.in } # an input of pw.x; or { atoms, cell, kpoints, cutoff } in eV and Å
kernel: rpa # or alda; or none, which has no local fields
q: [0.1, 0, 0.1] # in fractions of the reciprocal vectors; or a list, or { path, count }
frequencies: { from: 0, to: 30, count: 31 } # in eV
broadening: 1.5 # η in ω + iη, in eV; a denser k-mesh allows less
# chain: si.chain # keeps the chains, so that other frequencies cost nothing
