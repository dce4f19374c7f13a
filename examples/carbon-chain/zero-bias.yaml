# A carbon chain with one nitrogen atom, from TranSIESTA. The .fdf names the Hamiltonian and the electrodes.
task: transmission
system:
  file: bias0.fdf
# In eV from the Fermi level. Without this line, the job takes the 400 energies of the .fdf.
energies: { from: -3, to: 3, count: 13 }
outputs: [dos]
