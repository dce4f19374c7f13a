# The bands of graphene, from the files of Wannier90.
task: bands
system:
  file: graphene_hr.dat # or SIESTA's .TSHS, .HSX or .fdf. Companions, such as the .win, are found beside it
kpoints: # in fractions of the reciprocal vectors; or a list, or { mesh }
  count: 60
  path:
    - { k: [0, 0, 0], label: Γ }
    - { k: [0.6666667, 0.3333333, 0], label: K }
    - { k: [0.5, 0, 0], label: M }
    - { k: [0, 0, 0], label: Γ }
