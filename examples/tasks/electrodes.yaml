# How the leads of a junction fit its device. Run it before a long scan.
task: electrodes
system: # or { file: run.fdf } for a TBtrans run, or { device, electrodes }
  file: graphene_hr.dat # the bulk, from which the junction is cut
  direction: a1 # of the transport
  supercell: [[1, 1, 0], [4, -4, 0], [0, 0, 1]] # an armchair ribbon
  finite: [a2] # no coupling around this vector
  length: 6 # in cells
