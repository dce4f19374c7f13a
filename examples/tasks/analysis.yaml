# The energy that H2 takes from two laser pulses, read from one stored run after a kick.
task: analysis
run: h2.run # from the field "save" of the task dynamics; for a spectrum also a dipole file of GPAW
pulses: # each is an experiment of its own. For a spectrum, give frequencies and a broadening instead
  - { kind: gaussian, amplitude: 0.01, frequency: 13, center: 1.2, width: 0.25 } # in V/Å, eV and fs
  - { kind: gaussian, amplitude: 0.01, frequency: 9, center: 1.2, width: 0.25 }
times: { from: 0, to: 2.4, count: 97 } # in fs
