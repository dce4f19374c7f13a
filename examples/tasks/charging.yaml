# A hydrogen molecule in a transistor. With --plot it draws the Coulomb diamond of the neutral state.
task: charging
system:
  atoms: [[H, -0.37, 0, 0], [H, 0.37, 0, 0]] # in Å, or the path of an .xyz file
  basis: dz
transistor: # or a general "environment", as in the task electrostatics
  oxide: 10 # its thickness; the gate lies beneath it
  height: 4 # of the molecule above the oxide
  distance: 8 # from the molecule to source and drain
  mesh: { degree: 3, tolerance: 0.01 } # coarse, for a first look
refinement: { derivative: 3e-4, passes: 0 } # likewise
charges: [-1, 0, 1]
workFunction: 5.28 # of source and drain, in eV
vacuum: false # true also solves the free molecule, for the image shifts
