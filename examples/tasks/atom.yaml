# The levels and radial functions of an excited carbon atom.
task: atom
element: C
xc: lda
pseudopotential: none # all electrons; or troullier-martins, gth-lda, or a UPF file
electrons: { 2s: 1, 2p: 3 } # optional: the shells that differ from the ground state
