# Water in local orbitals: its shape, its charges and its density of states.
task: ground-state
system:
  atoms: # in Å, or the path of an XYZ or POSCAR file; add "cell" and "kpoints" for a crystal
    - [O, 0, 0, 0.1173]
    - [H, 0, 0.7572, -0.4692]
    - [H, 0, -0.7572, -0.4692]
  basis: gth-dzvp # Gaussians; dzp for numerical orbitals, or a basis file
  xc: lda
relax: { force: 0.02 } # optional: moves the atoms until no force exceeds this, in eV/Å
esp: true # optional: charges that reproduce the electrostatic potential
dos: # optional
  energies: { from: -28, to: 6, count: 341 }
  smearing: 0.3
  projected: true # also by atom and l
