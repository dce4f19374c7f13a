# The bands of silicon in numerical orbitals.
task: ground-state
system:
  atoms: [[Si, 0, 0, 0], [Si, 1.3575, 1.3575, 1.3575]]
  cell: [[0, 2.715, 2.715], [2.715, 0, 2.715], [2.715, 2.715, 0]]
  kpoints: { mesh: [6, 6, 6] }
  basis: dzp
bands:
  kpoints:
    count: 80
    path:
      - { k: [0, 0.5, 0], label: L }
      - { k: [0, 0, 0], label: Γ }
      - { k: [0, 0.5, 0.5], label: X }
