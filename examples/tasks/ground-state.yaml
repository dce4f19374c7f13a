# The ground state and the bands of silicon, in plane waves.
task: ground-state
system: { file: si.scf.in } # an input of pw.x; or { atoms, basis, xc } for local orbitals
bands: # optional
  count: 8 # of bands
  kpoints: # in fractions of the reciprocal vectors
    count: 40
    path:
      - { k: [0, 0.5, 0], label: L }
      - { k: [0, 0, 0], label: Γ }
      - { k: [0, 0.5, 0.5], label: X }
