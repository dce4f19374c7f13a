description: The ground state and the bands of silicon. Add --plot bands.svg to see them.
task: ground-state
system: { file: si.scf.in }
bands:
  count: 8
  kpoints:
    count: 40
    path:
      - { k: [0, 0.5, 0], label: L }
      - { k: [0, 0, 0], label: Γ }
      - { k: [0, 0.5, 0.5], label: X }
